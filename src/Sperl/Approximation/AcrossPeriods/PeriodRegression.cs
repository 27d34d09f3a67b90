using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// One period's running sums for two regressions on a constant and the inputs: of the targets, which the trend over all periods
/// is fitted to, and of what the shared parts leave unexplained. The second gives the period a correction only if that is
/// statistically significant, so periods that are alike gain no variance from it.
/// </summary>
internal sealed class PeriodRegression(int inputs, int outputs)
{
    // Keeps the slopes small in directions in which this period's inputs hardly vary. By trial.
    private const double Ridge = 1e-3;

    // The usual rule of thumb for a regression. With fewer samples, the period gets no correction.
    private const int SamplesPerCoefficient = 10;

    // Avoids dividing by zero when the fit is perfect.
    private const double LeastSumOfSquares = 1e-300;

    private readonly double[] residualMoments = new double[(inputs + 1) * outputs];
    private readonly double[] squares = new double[outputs];
    private double squaredWeights;

    /// <summary>Its lower triangle.</summary>
    public double[] Gram { get; } = new double[(inputs + 1) * (inputs + 1)];

    /// <summary>One output after another.</summary>
    public double[] TargetMoments { get; } = new double[(inputs + 1) * outputs];

    /// <summary>The mean square of the residuals, or 0 without any.</summary>
    public double Noise => Gram[0] > 0 ? squares.Sum() / Gram[0] : 0;

    /// <summary>Multiplies the weight of every sample so far.</summary>
    public void Reweigh(double factor)
    {
        foreach (double[] sums in (ReadOnlySpan<double[]>)[Gram, TargetMoments, residualMoments, squares])
        {
            foreach (ref double sum in sums.AsSpan())
                sum *= factor;
        }
        squaredWeights *= factor * factor;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<float> features, ReadOnlySpan<double> targets, ReadOnlySpan<double> residuals)
    {
        int size = inputs + 1;
        squaredWeights++;
        for (int i = 0; i < size; i++)
        {
            double feature = i == 0 ? 1 : features[i - 1];
            var row = Gram.AsSpan(i * size, i + 1);
            row[0] += feature;
            for (int j = 1; j < row.Length; j++)
                row[j] += feature * features[j - 1];
            for (int k = 0; k < residuals.Length; k++)
            {
                TargetMoments[k * size + i] += feature * targets[k];
                residualMoments[k * size + i] += feature * residuals[k];
            }
        }
        for (int k = 0; k < residuals.Length; k++)
            squares[k] += residuals[k] * residuals[k];
    }

    /// <summary>The residuals' coefficients, shrunk after James and Stein, and 0 where chance explains them.</summary>
    /// <param name="periods">How many such tests are made, of which some would pass by chance.</param>
    /// <param name="mostSamples">How many of the samples can be distinct.</param>
    public double[] Correction(int periods, double mostSamples)
    {
        int size = inputs + 1;
        double weight = Gram[0];
        double samples = Math.Min(weight * weight / squaredWeights, mostSamples);
        if (!(samples >= SamplesPerCoefficient * size))
            return new double[residualMoments.Length];

        double[] ridged = [.. Gram];
        for (int i = 1; i < size; i++)
            ridged[i * size + i] += Ridge * weight;
        double[] coefficients = NormalEquations.Solve(ridged, residualMoments, size);

        double critical = ChiSquare.CriticalValue(size, tests: periods);
        for (int k = 0; k < outputs; k++)
        {
            var own = coefficients.AsSpan(k * size, size);
            double explained = TensorPrimitives.Dot<double>(own, residualMoments.AsSpan(k * size, size));
            double chiSquare = samples * explained / Math.Max(squares[k] - explained, LeastSumOfSquares);
            TensorPrimitives.Multiply(own, chiSquare > critical ? 1 - critical / chiSquare : 0, own);
        }
        return coefficients;
    }

    public void Serialise(Archive archive)
    {
        foreach (double[] sums in (ReadOnlySpan<double[]>)[Gram, TargetMoments, residualMoments, squares])
            archive.Serialise(sums.AsSpan());
        archive.Serialise(ref squaredWeights);
    }
}
