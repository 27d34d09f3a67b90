namespace Sperl.Cli;

/// <summary>What every reader is given besides its file.</summary>
/// <param name="Warn">Told of anything that was guessed or left out.</param>
/// <param name="DecimalMark">Settles numbers such as 1,234, if the user said how.</param>
/// <param name="Cancellation">Stops a long read.</param>
internal sealed record ReadContext(
    Action<string> Warn,
    DecimalMark? DecimalMark = null,
    CancellationToken Cancellation = default
);

internal enum DecimalMark
{
    Point,
    Comma,
}

internal enum DateOrder
{
    Dmy,
    Mdy,
}
