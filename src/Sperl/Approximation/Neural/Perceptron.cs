using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.Distributions;
using static Sperl.FloatMatrix;

namespace Sperl;

/// <summary>
/// The shape of a multilayer perceptron with a linear bypass from its inputs to its outputs, and its two passes. The weights are
/// one array: for each layer a row of biases and a row for each input, and then the bypass. The activation is squareplus,
/// (x + √(x² + 1)) / 2, which is smooth, as an actor that follows a critic's slope needs, and costs no exponential.
/// </summary>
internal sealed class Perceptron
{
    // Rows whose activations stay in the first-level cache.
    private const int Tile = 32;

    // Random biases spread the units' bends over the standardised inputs. By trial. The weights have LeCun's deviation.
    private const double BiasDeviation = 0.5;

    private readonly int stride;
    private readonly int outputStride;

    public Perceptron(int inputs, int width, int layers, int outputs)
    {
        Inputs = inputs;
        Width = width;
        Layers = layers;
        Outputs = outputs;
        stride = Padded(width);
        outputStride = Padded(outputs);
    }

    public int Inputs { get; }

    public int Width { get; }

    /// <summary>The number of hidden layers, and so the index of the output layer.</summary>
    public int Layers { get; }

    public int Outputs { get; }

    public int WeightCount => BypassStart + Inputs * outputStride;

    public int BypassStart => Start(Layers) + (Width + 1) * outputStride;

    /// <summary>Random hidden layers under an output of 0, so that the network begins as the simplest function.</summary>
    public float[] InitialWeights(Random random)
    {
        float[] weights = new float[WeightCount];
        for (int layer = 0; layer < Layers; layer++)
        {
            for (int row = 0; row <= FanIn(layer); row++)
            {
                double deviation = row == 0 ? BiasDeviation : 1 / Math.Sqrt(FanIn(layer));
                foreach (ref float weight in weights.AsSpan(Start(layer) + row * stride, Width))
                    weight = (float)Normal.Sample(random, 0, deviation);
            }
        }
        return weights;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(float[] weights, ReadOnlySpan<float> inputs, Span<double> outputs, int samples)
    {
        float[] work = ArrayPool<float>.Shared.Rent(Tile * (Layers * stride + outputStride));
        for (int first = 0; first < samples; first += Tile)
        {
            int rows = Math.Min(Tile, samples - first);
            var result = Forward(weights, new(inputs[(first * Inputs)..], rows, Inputs, Inputs), work);
            for (int row = 0; row < rows; row++)
            {
                for (int i = 0; i < Outputs; i++)
                    outputs[(first + row) * Outputs + i] = result[row * outputStride + i];
            }
        }
        ArrayPool<float>.Shared.Return(work);
    }

    /// <summary>The gradient of half the sum of squared errors, by backpropagation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gradient(float[] weights, ReadOnlySpan<float> inputs, ReadOnlySpan<float> targets, Span<float> gradient)
    {
        int samples = inputs.Length / Inputs;
        int activations = Tile * (Layers * stride + outputStride);
        float[] work = ArrayPool<float>.Shared.Rent(activations + Tile * stride + Layers * Math.Max(Width, Outputs) * stride);
        var upstream = work.AsSpan(activations, Tile * stride);
        var transposes = work.AsSpan(activations + Tile * stride);
        for (int layer = 1; layer <= Layers; layer++)
            Transpose(weights, layer, transposes[TransposeStart(layer)..]);

        gradient.Clear();
        for (int first = 0; first < samples; first += Tile)
        {
            int rows = Math.Min(Tile, samples - first);
            var input = new Strided(inputs[(first * Inputs)..], rows, Inputs, Inputs);
            var error = Forward(weights, input, work);
            for (int row = 0; row < rows; row++)
            {
                for (int i = 0; i < Outputs; i++)
                    error[row * outputStride + i] -= targets[(first + row) * Outputs + i];
            }
            AddProduct(input.Transposed, error, gradient[BypassStart..], outputStride);

            for (int layer = Layers; layer >= 0; layer--)
            {
                int columns = Columns(layer);
                var below = layer == 0 ? input : new Strided(Activations(work, layer - 1, rows), rows, Width, stride);
                AddProduct(new([1f], 1, rows, 0, 0), error, gradient[Start(layer)..], columns);
                AddProduct(below.Transposed, error, gradient[(Start(layer) + columns)..], columns);
                if (layer == 0)
                    break;
                upstream.Clear();
                AddProduct(new(error, rows, FanOut(layer), columns), transposes[TransposeStart(layer)..], upstream, stride);
                error = Activations(work, layer - 1, rows);
                ReplaceByErrors(error, upstream);
            }
        }
        ArrayPool<float>.Shared.Return(work);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Activate(Span<float> values)
    {
        foreach (ref var x in MemoryMarshal.Cast<float, Vector256<float>>(values))
            x = 0.5f * (x + Vector256.Sqrt(x * x + Vector256<float>.One));
    }

    /// <summary>The slope of squareplus is y² / (y² + ¼), where y is its value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReplaceByErrors(Span<float> activations, ReadOnlySpan<float> upstream)
    {
        var values = MemoryMarshal.Cast<float, Vector256<float>>(activations);
        var factors = MemoryMarshal.Cast<float, Vector256<float>>(upstream);
        for (int i = 0; i < values.Length; i++)
        {
            var square = values[i] * values[i];
            values[i] = factors[i] * square / (square + Vector256.Create(0.25f));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<float> Forward(float[] weights, Strided input, float[] work)
    {
        var below = input;
        for (int layer = 0; ; layer++)
        {
            int columns = Columns(layer);
            var result = Activations(work, layer, input.Rows);
            var biases = MemoryMarshal.Cast<float, Vector256<float>>(weights.AsSpan(Start(layer), columns));
            var vectors = MemoryMarshal.Cast<float, Vector256<float>>(result);
            int at = 0;
            while (at < vectors.Length)
            {
                foreach (var bias in biases)
                    vectors[at++] = bias;
            }
            AddProduct(below, weights.AsSpan(Start(layer) + columns), result, columns);
            if (layer == Layers)
            {
                AddProduct(input, weights.AsSpan(BypassStart), result, columns);
                return result;
            }
            Activate(result);
            below = new(result, input.Rows, Width, stride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose(float[] weights, int layer, Span<float> result)
    {
        int columns = Columns(layer);
        int first = Start(layer) + columns;
        result[..(FanOut(layer) * stride)].Clear();
        for (int to = 0; to < FanOut(layer); to++)
        {
            var row = result.Slice(to * stride, Width);
            for (int from = 0; from < row.Length; from++)
                row[from] = weights[first + from * columns + to];
        }
    }

    private Span<float> Activations(float[] work, int layer, int rows) =>
        work.AsSpan(layer * Tile * stride, rows * Columns(layer));

    private int Start(int layer) => layer == 0 ? 0 : (Inputs + 1 + (layer - 1) * (Width + 1)) * stride;

    private int TransposeStart(int layer) => (layer - 1) * Width * stride;

    private int FanIn(int layer) => layer == 0 ? Inputs : Width;

    private int FanOut(int layer) => layer == Layers ? Outputs : Width;

    private int Columns(int layer) => layer == Layers ? outputStride : stride;
}
