using System.Buffers;
using System.Numerics.Tensors;

namespace Sperl;

/// <summary>
/// A multilayer perceptron as an approximator. It standardises its inputs and targets, so their units do not matter.
/// </summary>
/// <param name="width">Units in each hidden layer.</param>
/// <param name="layers">Hidden layers.</param>
/// <param name="fit">Null until fitted.</param>
internal sealed class Network(int width, int layers, Network.Fitted? fit = null) : IBuiltInApproximator
{
    public const int MostWidth = 1024;
    public const int MostLayers = 8;

    // The settings of Fit, all by trial. A fit from random weights takes more and larger steps than one that continues.
    private const int FirstSteps = 2000;
    private const double FirstStepSize = 0.02;
    private const int LaterSteps = 200;
    private const double LaterStepSize = 0.003;
    private const double WeightDecay = 0.001;
    private const int MinibatchesPerPass = 16;
    private const int SmallestMinibatch = 32;
    private const int LargestMinibatch = 256;

    // A fit continues from the earlier weights unless the data have moved by this many standard deviations.
    private const double Reach = 4;

    // Refuses a damaged file before its sizes overflow the count of weights.
    private const int MostInputsOrOutputs = 100_000;

    public string Name => $"network {width} {layers}";

    /// <summary>The most threads that <see cref="Fit"/> uses.</summary>
    private int Threads { get; init; } = Environment.ProcessorCount;

    public Network OnThreads(int threads) => new(width, layers, fit) { Threads = threads };

    /// <summary>A network of this size whose output is 0, for inputs and targets that are standardised already.</summary>
    public Network Start(int inputs, int outputs, Random random)
    {
        var shape = new Perceptron(inputs, width, layers, outputs);
        var adam = new Adam(shape, shape.InitialWeights(random));
        return new(width, layers, new(Standardizer.Identity(inputs), Standardizer.Identity(outputs), adam));
    }

    /// <summary>One pass over standardised samples, in their order.</summary>
    public Network Descend(Memory<float> inputs, Memory<float> targets, Descent descent)
    {
        var adam = Current.Adam.Copy();
        adam.Descend(inputs, targets, descent);
        return new(width, layers, Current with { Adam = adam });
    }

    /// <summary>The network whose weights lie this share of the way to another's.</summary>
    public Network Toward(Network other, double share)
    {
        float[] weights = [.. Current.Adam.Weights];
        TensorPrimitives.Lerp<float>(weights, other.Current.Adam.Weights, (float)share, weights);
        return new(width, layers, Current with { Adam = new(Current.Adam.Shape, weights) });
    }

    public void PredictStandardised(ReadOnlySpan<float> inputs, Span<double> outputs, int samples) =>
        Current.Adam.Shape.Predict(Current.Adam.Weights, inputs, outputs, samples);

    public IApproximator Fit(ReadOnlySpan<double> inputs, ReadOnlySpan<double> targets, int samples, double rate)
    {
        var (inputWidth, outputWidth) = Samples.Shape(inputs, targets, samples, rate);
        RequireShape(inputWidth, outputWidth);

        // The earlier samples are gone, so smoothing blends the targets with the earlier fit's predictions.
        double[] blended = [.. targets];
        if (fit is not null && rate < 1)
        {
            PredictBatch(inputs, blended, samples);
            TensorPrimitives.Lerp(blended, targets, rate, blended);
        }

        var input = Standardizer.Of(inputs, samples);
        var output = Standardizer.Of(blended, samples);
        var random = new SeededRandom(0);
        bool continues = fit is not null && fit.Input.Suits(input, samples, Reach) && fit.Output.Suits(output, samples, Reach);
        continues = continues && !fit!.Output.Scale.Contains(0);
        var result = continues
            ? fit! with
            {
                Adam = fit!.Adam.Copy(),
            }
            : new(input, output, Start(inputWidth, outputWidth, random).Current.Adam);

        int minibatch = Math.Clamp(samples / MinibatchesPerPass, SmallestMinibatch, LargestMinibatch);
        int stepsPerPass = Math.Max(1, samples / minibatch);
        int passes = ((continues ? LaterSteps : FirstSteps) - 1) / stepsPerPass + 1;
        int[] order = [.. Enumerable.Range(0, samples)];
        float[] standardInputs = Standardised(result.Input, inputs, inputWidth);
        float[] standardTargets = Standardised(result.Output, blended, outputWidth);
        float[] rows = new float[inputs.Length];
        float[] wanted = new float[blended.Length];
        var workers = new WorkerPool(Threads);
        for (int pass = 0; pass < passes; pass++)
        {
            random.Shuffle(order);
            Reorder(standardInputs, order, rows);
            Reorder(standardTargets, order, wanted);
            double size = (continues ? LaterStepSize : FirstStepSize) * (passes - pass) / passes;
            result.Adam.Descend(rows, wanted, new(size, minibatch, WeightDecay, workers));
        }
        return new Network(width, layers, result) { Threads = Threads };
    }

    public void Predict(ReadOnlySpan<double> input, Span<double> output) => PredictBatch(input, output, 1);

    public void PredictBatch(ReadOnlySpan<double> inputs, Span<double> outputs, int samples)
    {
        if (Require.AtLeast(samples, 0) == 0)
            return;
        var (input, output, adam) = Current;
        RequireShape(inputs.Length / samples, outputs.Length / samples);
        var shape = adam.Shape;
        float[] rows = ArrayPool<float>.Shared.Rent(inputs.Length);
        for (int i = 0; i < samples; i++)
            input.Apply(inputs[(i * shape.Inputs)..], rows.AsSpan(i * shape.Inputs, shape.Inputs));
        shape.Predict(adam.Weights, rows, outputs, samples);
        ArrayPool<float>.Shared.Return(rows);
        for (int i = 0; i < samples; i++)
            output.Undo(outputs.Slice(i * shape.Outputs, shape.Outputs));
    }

    public double[] GetParameters() =>
        fit is null
            ? []
            :
            [
                fit.Adam.Shape.Inputs,
                fit.Adam.Shape.Outputs,
                .. fit.Input.Centre,
                .. fit.Input.Scale,
                .. fit.Output.Centre,
                .. fit.Output.Scale,
                .. fit.Adam.Weights.Select(weight => (double)weight),
            ];

    public IApproximator WithParameters(ReadOnlySpan<double> parameters)
    {
        if (parameters.IsEmpty)
            return new Network(width, layers) { Threads = Threads };
        var shape = parameters is [>= 1 and <= MostInputsOrOutputs, >= 1 and <= MostInputsOrOutputs, ..]
            ? new Perceptron((int)parameters[0], width, layers, (int)parameters[1])
            : null;
        if (shape is null || parameters.Length != 2 + 2 * (shape.Inputs + shape.Outputs) + shape.WeightCount)
            throw new ArgumentException("The parameters do not belong to a network of this size.", nameof(parameters));

        var input = Standardizer.From(parameters[2..], shape.Inputs);
        var output = Standardizer.From(parameters[(2 + 2 * shape.Inputs)..], shape.Outputs);
        float[] weights = new float[shape.WeightCount];
        TensorPrimitives.ConvertTruncating(parameters[^weights.Length..], weights.AsSpan());
        return new Network(width, layers, new(input, output, new(shape, weights))) { Threads = Threads };
    }

    public void SerialiseMemory(Archive archive) => fit?.Adam.Serialise(archive);

    private Fitted Current => fit ?? throw new InvalidOperationException("The approximator has not been fitted.");

    private static float[] Standardised(Standardizer standardizer, ReadOnlySpan<double> rows, int width)
    {
        float[] standard = new float[rows.Length];
        for (int at = 0; at < rows.Length; at += width)
            standardizer.Apply(rows[at..], standard.AsSpan(at, width));
        return standard;
    }

    private static void Reorder(float[] rows, int[] order, float[] result)
    {
        int width = rows.Length / order.Length;
        for (int i = 0; i < order.Length; i++)
            rows.AsSpan(order[i] * width, width).CopyTo(result.AsSpan(i * width));
    }

    private void RequireShape(int inputs, int outputs)
    {
        if (fit is not null)
            Samples.RequireShape((fit.Adam.Shape.Inputs, fit.Adam.Shape.Outputs), (inputs, outputs));
    }

    internal sealed record Fitted(Standardizer Input, Standardizer Output, Adam Adam);
}
