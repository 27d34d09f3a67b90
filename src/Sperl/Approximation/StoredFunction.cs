namespace Sperl;

/// <summary>
/// A fitted approximator in a saved policy. Built-in features are named, so that loading needs no help for them.
/// </summary>
internal sealed record StoredFunction(string? Features, double[] Parameters)
{
    public static StoredFunction Of(IApproximator function) =>
        new((function as LinearApproximator)?.Name, function.GetParameters());

    public IApproximator Restore(IApproximator? own)
    {
        var template = Sperl.Features.Named(Features) is { } known ? new LinearApproximator(known, adaptive: false) : own;
        return template?.WithParameters(Parameters)
            ?? throw new ModelException("It was fitted with your own approximator: pass that to Load.");
    }
}
