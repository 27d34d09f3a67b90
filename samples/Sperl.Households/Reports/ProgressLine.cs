using System.Diagnostics;

namespace Sperl.Households;

/// <summary>Shows on a terminal how far a solve has come, once it has taken a second. The line is wiped at the end.</summary>
internal sealed class ProgressLine(TextWriter terminal) : IProgress<double>
{
    private readonly Stopwatch clock = Stopwatch.StartNew();

    public void Report(double value)
    {
        if (clock.Elapsed.TotalSeconds > 1)
            terminal.Write((value < 1 ? $"Solving: {100 * value:F0} %" : "").PadRight("Solving: 100 %".Length) + '\r');
    }
}
