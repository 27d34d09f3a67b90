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
    // The ridge penalty on the trend, as a share of the samples' weight. It only keeps the equations solvable.
    private const double Ridge = 1e-5;

    // Solving costs the cube of the number of coefficients, so beyond this many inputs the trend has fewer functions of time.
    private const int MostInputsForFullBasis = 24;
    private const int FullBasis = 5;
    private const int ReducedBasis = 2;

    // No coefficient of a correction moves by more than this share of the outputs' unit at a time. By trial.
    private const double TrustRegion = 0.1;

    private readonly int size;
    private readonly int outputs;
    private readonly int basisSize;

    public AffinePart(int horizon, int inputs, int outputs)
    {
        size = inputs + 1;
        this.outputs = outputs;
        basisSize = Math.Min(horizon, inputs <= MostInputsForFullBasis ? FullBasis : ReducedBasis);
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

    /// <summary>Each period's weight in the shared parts: 1, or the median noise over its own if it is noisier.</summary>
    public double[] Precisions()
    {
        double[] noise = Array.ConvertAll(Periods, period => period.Noise);
        double usual = noise.Where(variance => variance > 0).DefaultIfEmpty().Median();
        return Array.ConvertAll(noise, variance => variance > usual ? usual / variance : 1);
    }

    /// <summary>The trend's normal equations are the periods' own, weighted by the basis functions of time.</summary>
    public void FitTrend()
    {
        int count = basisSize * size;
        double[] precisions = Precisions();
        double[] gram = new double[count * count];
        double[] moments = new double[outputs * count];
        for (int time = 0; time < Periods.Length; time++)
        {
            double[] basis = TimeBasis(time);
            double[] own = Periods[time].Gram;
            for (int a = 0; a < basisSize && own[0] > 0; a++)
            {
                for (int i = 0; i < size; i++)
                {
                    for (int b = 0; b <= a; b++)
                    {
                        var row = gram.AsSpan((a * size + i) * count + b * size, size);
                        for (int j = 0; j < row.Length; j++)
                            row[j] += precisions[time] * basis[a] * basis[b] * own[j <= i ? i * size + j : j * size + i];
                    }
                    for (int k = 0; k < outputs; k++)
                    {
                        moments[k * count + a * size + i] +=
                            precisions[time] * basis[a] * Periods[time].TargetMoments[k * size + i];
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
            double[] basis = TimeBasis(time);
            for (int k = 0; k < outputs; k++)
            {
                var coefficients = Trend.AsSpan((time * outputs + k) * size, size);
                for (int a = 0; a < basisSize; a++)
                    Spans.AddScaled(coefficients, basis[a], weights.AsSpan(k * count + a * size, size), coefficients);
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

    private double[] TimeBasis(int time)
    {
        double nearness = 1.0 / (Periods.Length - time);
        return [1, nearness, (time + 0.5) / Periods.Length - 0.5, nearness * nearness, Math.Log(nearness)];
    }
}
