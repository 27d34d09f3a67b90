using System.Numerics.Tensors;

namespace Sperl;

/// <summary>A weighted sum of features for each output.</summary>
/// <param name="features">The features.</param>
/// <param name="adaptive">Whether noisy samples weigh less.</param>
/// <param name="fit">Null until fitted.</param>
internal sealed class LinearApproximator(Features features, bool adaptive, LinearApproximator.Fitted? fit = null)
    : IBuiltInApproximator
{
    // A sample's noise counts as at least this share of the mean, so that a few underestimates cannot decide the fit. By trial.
    private const double NoiseFloor = 0.1;

    public string? Name => features.Name;

    public IApproximator Fit(ReadOnlySpan<double> inputs, ReadOnlySpan<double> targets, int samples, double rate)
    {
        var (width, outputs) = Samples.Shape(inputs, targets, samples, rate);
        RequireShape(width, outputs);

        // Once the data have moved away from the standardizer, the old samples are of no use either.
        var standardizer = features is UserFeatures ? Standardizer.Identity(width) : Standardizer.Of(inputs, samples);
        var earlier = fit?.Standardizer.Suits(standardizer, samples, features.Reach) == true ? fit.Equations : null;
        standardizer = earlier is null ? standardizer : fit!.Standardizer;

        int count = CountFeatures(inputs[..width]);
        double[] columns = MemoryBudget.Doubles(
            (double)count * samples,
            "Fitting this batch",
            "Use smaller batches or fewer features."
        );
        double[] responses = new double[targets.Length];
        double[] row = new double[count];
        double[] standard = new double[width];
        for (int sample = 0; sample < samples; sample++)
        {
            standardizer.Apply(inputs[(sample * width)..], standard);
            features.Evaluate(standard, row);
            for (int i = 0; i < count; i++)
                columns[i * samples + sample] = row[i];
            for (int output = 0; output < outputs; output++)
                responses[output * samples + sample] = targets[sample * outputs + output];
        }

        var equations = new NormalEquations(columns, responses, samples, adaptive ? Precisions(columns, responses, samples) : []);
        equations.Blend(earlier, rate);
        return new LinearApproximator(
            features,
            adaptive,
            new(standardizer, outputs, equations.Solve()) { Equations = equations }
        );
    }

    public void Predict(ReadOnlySpan<double> input, Span<double> output)
    {
        if (fit is null)
            throw new InvalidOperationException("The approximator has not been fitted.");
        RequireShape(input.Length, output.Length);
        int count = fit.Weights.Length / fit.Outputs;
        Span<double> standard = stackalloc double[input.Length];
        Span<double> row = stackalloc double[count];
        fit.Standardizer.Apply(input, standard);
        features.Evaluate(standard, row);
        for (int i = 0; i < output.Length; i++)
            output[i] = TensorPrimitives.Dot<double>(row, fit.Weights.AsSpan(i * count, count));
    }

    public double[] GetParameters() =>
        fit is null
            ? []
            :
            [
                fit.Standardizer.Centre.Length,
                fit.Outputs,
                .. fit.Standardizer.Centre,
                .. fit.Standardizer.Scale,
                .. fit.Weights,
            ];

    public IApproximator WithParameters(ReadOnlySpan<double> parameters)
    {
        if (parameters.IsEmpty)
            return new LinearApproximator(features, adaptive);
        if (!Fits(parameters))
            throw new ArgumentException("The parameters do not belong to these features.", nameof(parameters));
        int width = (int)parameters[0];
        var standardizer = Standardizer.From(parameters[2..], width);
        return new LinearApproximator(
            features,
            adaptive,
            new(standardizer, Outputs: (int)parameters[1], [.. parameters[(2 + 2 * width)..]])
        );
    }

    public void SerialiseMemory(Archive archive)
    {
        if (fit is not null && archive.Value(fit.Equations is not null))
            (fit.Equations ??= new(fit.Weights.Length / fit.Outputs, fit.Outputs)).Serialise(archive);
    }

    /// <summary>The inverse of each sample's noise, fitted on the same features and pooled over the outputs.</summary>
    private static double[] Precisions(double[] columns, double[] responses, int samples)
    {
        double[] noise = new double[samples];
        double[] squares = new double[samples];
        for (int first = 0; first < responses.Length; first += samples)
        {
            LeastSquares.SquareResiduals(columns, responses.AsSpan(first, samples), squares);
            double mean = squares.Average();
            if (mean > 0)
                Spans.AddScaled(noise, samples / (mean * responses.Length), squares, noise);
        }

        LeastSquares.Project(columns, noise, noise);
        return Array.ConvertAll(noise, variance => 1 / Math.Max(variance, NoiseFloor));
    }

    /// <summary>Whether these could be the result of <see cref="GetParameters"/>.</summary>
    private bool Fits(ReadOnlySpan<double> parameters)
    {
        if (parameters is not [>= 1 and <= Features.Most, >= 1, ..])
            return false;
        int width = (int)parameters[0];
        int outputs = (int)parameters[1];
        int weights = parameters.Length - 2 - 2 * width;
        if (weights < outputs || weights % outputs != 0 || weights / outputs > Features.Most)
            return false;
        return features is UserFeatures || features.Count(parameters.Slice(2, width)) == weights / outputs;
    }

    private int CountFeatures(ReadOnlySpan<double> input)
    {
        double count = features.Count(input);
        if (count is >= 1 and <= Features.Most)
            return (int)count;
        throw new SperlException(
            $"The approximator has {count:N0} features for {input.Length} inputs. It can fit from 1 to {Features.Most:N0}."
        );
    }

    private void RequireShape(int width, int outputs)
    {
        if (fit is not null)
            Samples.RequireShape((fit.Standardizer.Centre.Length, fit.Outputs), (width, outputs));
    }

    internal sealed record Fitted(Standardizer Standardizer, int Outputs, double[] Weights)
    {
        public NormalEquations? Equations { get; set; }
    }
}
