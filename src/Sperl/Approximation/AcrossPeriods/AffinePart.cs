using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>
/// The part of a <see cref="SharedFunction"/> that is affine in the inputs, by least squares: a trend whose coefficients change
/// smoothly with time, and a correction for each period that is shown to need one. Both are laid out by period, then by output,
/// as a constant and a slope for each input.
/// </summary>
internal sealed class AffinePart
{
    private const double Ridge = 1e-5;

    // No coefficient of a correction moves by more than this share of the outputs' unit at a time.
    private const double TrustRegion = 0.1;

    private readonly int size;
    private readonly int outputs;
    private readonly int shapes;

    public AffinePart(int horizon, int inputs, int outputs)
    {
        size = inputs + 1;
        this.outputs = outputs;

        // Solving costs the cube of the coefficients.
        shapes = Math.Min(horizon, inputs <= 24 ? 5 : 2);
        Periods = [.. Enumerable.Range(0, horizon).Select(_ => new PeriodRegression(inputs, outputs))];
        Trend = new double[horizon * outputs * size];
        Corrections = new double[Trend.Length];
    }

    public PeriodRegression[] Periods { get; }

    public double[] Trend { get; }

    public double[] Corrections { get; }

    public double[] Total => [.. Trend.Zip(Corrections, (trend, correction) => trend + correction)];

    public void Reweigh(double factor)
    {
        foreach (var period in Periods)
            period.Reweigh(factor);
    }

    /// <summary>A period that is noisier than most has less say in what all share.</summary>
    public double[] Precisions()
    {
        double[] noise = Array.ConvertAll(Periods, period => period.Noise);
        double usual = noise.Where(variance => variance > 0).DefaultIfEmpty().Median();
        return Array.ConvertAll(noise, variance => variance > usual ? usual / variance : 1);
    }

    /// <summary>The trend's normal equations are the periods' own, weighed by the shapes of time.</summary>
    public void FitTrend()
    {
        int count = shapes * size;
        double[] precisions = Precisions();
        double[] gram = new double[count * count];
        double[] moments = new double[outputs * count];
        for (int time = 0; time < Periods.Length; time++)
        {
            double[] shape = Shapes(time);
            double[] own = Periods[time].Gram;
            for (int a = 0; a < shapes && own[0] > 0; a++)
            {
                for (int i = 0; i < size; i++)
                {
                    for (int b = 0; b <= a; b++)
                    {
                        var row = gram.AsSpan((a * size + i) * count + b * size, size);
                        for (int j = 0; j < row.Length; j++)
                            row[j] += precisions[time] * shape[a] * shape[b] * own[j <= i ? i * size + j : j * size + i];
                    }
                    for (int k = 0; k < outputs; k++)
                    {
                        moments[k * count + a * size + i] +=
                            precisions[time] * shape[a] * Periods[time].TargetMoments[k * size + i];
                    }
                }
            }
        }
        for (int i = 1; i < count; i++)
            gram[i * count + i] += Ridge * gram[0];

        double[] weights = NormalEquations.Solve(gram, moments, count);
        Array.Clear(Trend);
        for (int time = 0; time < Periods.Length; time++)
        {
            double[] shape = Shapes(time);
            for (int k = 0; k < outputs; k++)
            {
                var coefficients = Trend.AsSpan((time * outputs + k) * size, size);
                for (int a = 0; a < shapes; a++)
                    Spans.AddScaled(coefficients, shape[a], weights.AsSpan(k * count + a * size, size), coefficients);
            }
        }
    }

    /// <param name="mostSamples">How many of a period's samples can be distinct.</param>
    public void FitCorrections(double mostSamples)
    {
        for (int time = 0; time < Periods.Length; time++)
        {
            var correction = Corrections.AsSpan(time * outputs * size, outputs * size);
            double[] wanted = Periods[time].Correction(Periods.Length, mostSamples);
            double distance = TensorPrimitives.Distance<double>(wanted, correction);
            TensorPrimitives.Lerp<double>(correction, wanted, Math.Min(1, TrustRegion / distance), correction);
        }
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(Trend.AsSpan());
        archive.Serialise(Corrections.AsSpan());
        foreach (var period in Periods)
            period.Serialise(archive);
    }

    private double[] Shapes(int time)
    {
        double nearness = 1.0 / (Periods.Length - time);
        return [1, nearness, (time + 0.5) / Periods.Length - 0.5, nearness * nearness, Math.Log(nearness)];
    }
}
