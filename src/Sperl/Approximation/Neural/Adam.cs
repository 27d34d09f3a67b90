using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Sperl;

/// <summary>
/// A perceptron's weights, and the moments by which Kingma and Ba's Adam moves them, with decoupled weight decay.
/// </summary>
internal sealed class Adam(Perceptron shape, float[] weights)
{
    // A minibatch is cut into shards of a fixed size, so that its gradient is the same sum on any number of threads.
    private const int Shard = 128;

    // 1 − β₁ and 1 − β₂. The first is Kingma and Ba's default. The second is ten times theirs, as training here is short.
    private const float MeanRate = 0.1f;
    private const float SquareRate = 0.01f;

    // Keeps both moments away from zero, where the step is undefined and subnormal numbers are slow.
    private const float Epsilon = 1e-24f;

    private float[] mean = [];
    private float[] square = [];
    private long steps;

    public Perceptron Shape => shape;

    public float[] Weights => weights;

    public Adam Copy() =>
        new(shape, [.. weights])
        {
            mean = [.. mean],
            square = [.. square],
            steps = steps,
        };

    /// <summary>One pass over the samples, in their order.</summary>
    public void Descend(Memory<float> inputs, Memory<float> targets, Descent descent)
    {
        if (mean.Length == 0)
        {
            mean = new float[weights.Length];
            square = new float[weights.Length];
        }

        int samples = inputs.Length / shape.Inputs;
        int batches = Math.Max(1, samples / descent.Minibatch);
        var gradients = new List<float[]>();
        for (int batch = 0; batch < batches; batch++)
        {
            int first = (int)((long)batch * samples / batches);
            int rows = (int)((batch + 1L) * samples / batches) - first;
            int shards = Math.Max(1, rows / Shard);
            while (gradients.Count < shards)
                gradients.Add(new float[weights.Length]);
            descent.Workers.For(shards, shard =>
            {
                int from = first + shard * rows / shards;
                int to = first + (shard + 1) * rows / shards;
                var input = inputs.Span[(from * shape.Inputs)..(to * shape.Inputs)];
                shape.Gradient(weights, input, targets.Span[(from * shape.Outputs)..], gradients[shard]);
            });
            for (int shard = 1; shard < shards; shard++)
                TensorPrimitives.Add<float>(gradients[0], gradients[shard], gradients[0]);
            Step(gradients[0], rows, (float)descent.Rate, (float)descent.Decay);
        }
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(weights.AsSpan());
        mean = archive.Array(mean);
        square = archive.Array(square);
        archive.Serialise(ref steps);
    }

    private static Span<Vector256<float>> Vectors(float[] values) => MemoryMarshal.Cast<float, Vector256<float>>(values.AsSpan());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step(float[] gradient, int samples, float rate, float decay)
    {
        steps++;
        float meanBias = 1 - MathF.Pow(1 - MeanRate, steps);
        float squareBias = 1 - MathF.Pow(1 - SquareRate, steps);
        float size = rate * MathF.Sqrt(squareBias) / meanBias;
        var tiny = Vector256.Create(Epsilon);
        var values = Vectors(weights);
        var slopes = Vectors(gradient);
        var means = Vectors(mean);
        var squares = Vectors(square);

        // The bypass does not decay, so weight decay pulls the network toward a linear function.
        int decaying = shape.BypassStart / FloatMatrix.Lanes;
        for (int i = 0; i < values.Length; i++)
        {
            var slope = slopes[i] / samples;
            means[i] += MeanRate * (slope + tiny - means[i]);
            squares[i] += SquareRate * (slope * slope + tiny - squares[i]);
            float kept = i < decaying ? 1 - rate * decay : 1;
            values[i] = kept * values[i] - size * means[i] / Vector256.Sqrt(squares[i]);
        }
    }
}

/// <summary>How a network takes one pass over its samples.</summary>
/// <param name="Rate">Adam's step size.</param>
/// <param name="Minibatch">The least number of samples behind a step.</param>
/// <param name="Decay">The share of the rate by which hidden weights shrink in a step.</param>
/// <param name="Workers">The threads.</param>
internal readonly record struct Descent(double Rate, int Minibatch, double Decay, WorkerPool Workers);
