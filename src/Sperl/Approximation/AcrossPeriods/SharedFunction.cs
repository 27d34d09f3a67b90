using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// One function for all periods: an affine part for each, plus a body, usually a network, that sees the standardised inputs
/// and the time. Inputs are clamped to the range that training saw, with a margin, so nothing is extrapolated without limit.
/// </summary>
/// <param name="Body">Maps <see cref="Features"/> to standardised outputs.</param>
/// <param name="Input">The scaling of the inputs.</param>
/// <param name="Output">The scaling of the outputs.</param>
/// <param name="Lowest">Each input is clamped from below at this value.</param>
/// <param name="Highest">And from above at this one.</param>
/// <param name="Affine">By time and output, a constant and a slope in each standardised input.</param>
/// <param name="BodyWeights">For each output, the factor on the body's.</param>
internal sealed record SharedFunction(
    IApproximator Body,
    Scaling Input,
    Scaling Output,
    double[] Lowest,
    double[] Highest,
    double[] Affine,
    double[] BodyWeights
)
{
    // About √12, which gives a uniform time a variance of 1.
    private const float TimeScale = 3.4f;

    // A multiple of the network's tile, so that sharing out the rows changes no result. By trial, fewer do not pay.
    public const int RowsPerTask = 64;

    /// <summary>Threads that share a network's work on a large batch, while it is being trained.</summary>
    public WorkerPool? Workers { get; init; }

    public int Horizon { get; } = Affine.Length / Output.Unit.Length / (Lowest.Length + 1);

    public int Width => Lowest.Length;

    public int Outputs => Output.Unit.Length;

    public int FeatureCount => 2 * Width + 3;

    public static SharedFunction? Serialise(Archive archive, SharedFunction? function, IApproximator prototype)
    {
        if (archive.Function(function?.Body, prototype) is not { } body)
            return null;
        return new(
            body,
            Scaling.Serialise(archive, function?.Input)!,
            Scaling.Serialise(archive, function?.Output)!,
            archive.Array(function?.Lowest),
            archive.Array(function?.Highest),
            archive.Array(function?.Affine),
            archive.Array(function?.BodyWeights)
        );
    }

    public double[] Predict(Rows rows)
    {
        double[] outputs = new double[rows.Count * Outputs];
        if (rows.Count == 0)
            return outputs;
        if (rows.Width != Width)
            throw new ModelException($"The function was learned on {Width} numbers, and is given {rows.Width}.");

        ShareOut(rows.Count, Workers, (from, to) => Predict(rows, from, to, outputs));
        return outputs;
    }

    /// <summary>
    /// The standardised inputs, the same times the nearness of the horizon, and three measures of time. Policies and values
    /// change fastest in the last periods, which plain time cannot resolve.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Features(int time, ReadOnlySpan<double> input, Span<float> features)
    {
        float nearness = 2f / (Horizon - time);
        for (int i = 0; i < input.Length; i++)
        {
            double held = double.MaxNative(Lowest[i], double.MinNative(Highest[i], input[i]));
            features[i] = Input.Unit[i] > 0 ? (float)((held - Input.Level[i]) / Input.Unit[i]) : 0;
            features[input.Length + i] = features[i] * nearness / 2;
        }
        features[^3] = nearness;
        features[^2] = 2 * MathF.Sqrt(nearness) - 1;
        features[^1] = TimeScale * ((time + 0.5f) / Horizon - 0.5f);
    }

    public void PredictBody(float[] features, double[] outputs, WorkerPool workers) =>
        ShareOut(outputs.Length / Outputs, workers, (from, to) =>
            PredictBody(
                features.AsSpan((from * FeatureCount)..(to * FeatureCount)),
                outputs.AsSpan((from * Outputs)..(to * Outputs))
            )
        );

    private void PredictBody(ReadOnlySpan<float> features, Span<double> outputs)
    {
        int samples = features.Length / FeatureCount;
        if (Body is Network network)
        {
            network.PredictStandardised(features, outputs, samples);
            return;
        }
        double[] inputs = new double[features.Length];
        TensorPrimitives.ConvertTruncating(features, inputs.AsSpan());
        Body.PredictBatch(inputs, outputs, samples);
    }

    /// <summary>One output of coefficients that are laid out as <see cref="Affine"/> is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double AffineAt(double[] coefficients, int time, ReadOnlySpan<float> features, int output)
    {
        var own = coefficients.AsSpan((time * Outputs + output) * (Width + 1), Width + 1);
        double sum = own[0];
        for (int i = 1; i < own.Length; i++)
            sum += own[i] * features[i - 1];
        return sum;
    }

    /// <summary>Divides a network's rows among threads. A user's own body stays on the caller's.</summary>
    private void ShareOut(int rows, WorkerPool? workers, Action<int, int> work)
    {
        if (workers is null || Body is not Network || rows < 2 * RowsPerTask)
        {
            work(0, rows);
            return;
        }
        workers.Share((rows - 1) / RowsPerTask + 1, int.MaxValue, (_, from, to) =>
            work(from * RowsPerTask, Math.Min(to * RowsPerTask, rows))
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Predict(Rows rows, int from, int to, double[] outputs)
    {
        int count = to - from;
        float[] features = ArrayPool<float>.Shared.Rent(count * FeatureCount);
        for (int i = 0; i < count; i++)
            Features(rows.Times[from + i], rows[from + i], features.AsSpan(i * FeatureCount, FeatureCount));
        PredictBody(features.AsSpan(0, count * FeatureCount), outputs.AsSpan(from * Outputs, count * Outputs));
        for (int i = 0; i < count; i++)
        {
            for (int k = 0; k < Outputs; k++)
            {
                ref double output = ref outputs[(from + i) * Outputs + k];
                double affine = AffineAt(Affine, rows.Times[from + i], features.AsSpan(i * FeatureCount), k);
                output = Output.Level[k] + Output.Unit[k] * (affine + BodyWeights[k] * output);
            }
        }
        ArrayPool<float>.Shared.Return(features);
    }
}
