using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>Gathers samples and fits an approximator to them: one for each key, so that finite actions share nothing.</summary>
internal sealed class Regression(IApproximator prototype)
{
    private readonly Dictionary<int, (List<double> Inputs, List<double> Targets)> pending = [];
    private Dictionary<int, IApproximator> fits = [];
    private Dictionary<int, IApproximator> before = [];
    private int inputWidth;

    public IReadOnlyDictionary<int, IApproximator> Fits => fits;

    public void Add(int key, ReadOnlySpan<double> input, ReadOnlySpan<double> target)
    {
        if (!TensorPrimitives.IsFiniteAll(target))
            throw new DivergenceException($"Training diverged: the critic's target at {Vec.Of(input)} is {Vec.Of(target)}.");
        ref var samples = ref CollectionsMarshal.GetValueRefOrAddDefault(pending, key, out _);
        (samples.Inputs ??= []).AddRange(input);
        (samples.Targets ??= []).AddRange(target);
        inputWidth = input.Length;
    }

    /// <summary>How Algorithms 6 to 9 end: least squares on the gathered targets Ξ, smoothed at the rate α.</summary>
    public void Fit(double rate)
    {
        before = new(fits);
        foreach (var (key, (inputs, targets)) in pending)
        {
            var function = fits.GetValueOrDefault(key, prototype);
            int count = inputs.Count / inputWidth;
            fits[key] = function.CheckedFit(inputs.AsSpan(), targets.AsSpan(), count, rate);
        }
        pending.Clear();
    }

    /// <summary>Forgets the latest fit.</summary>
    public void Undo() => fits = before;

    public void Predict(int key, ReadOnlySpan<double> input, Span<double> output) => fits[key].Predict(input, output);

    public void Serialise(Archive archive)
    {
        List<KeyValuePair<int, IApproximator>> pairs = [.. fits];
        archive.List(pairs, pair => new(archive.Value(pair.Key), archive.Function(pair.Value, prototype)!));
        fits = new(pairs);
    }
}
