using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Portfolio;

/// <summary>Markowitz's problem, which is the last self's: maximise m·u − γ/2 · u·Σu.</summary>
internal static class OnePeriod
{
    public static Vector<double> Optimum(Vector<double> mean, Matrix<double> covariance, double gamma, bool longOnly) =>
        (longOnly ? LongOnly(mean, covariance) : covariance.Cholesky().Solve(mean)) / gamma;

    /// <summary>Lawson and Hanson's active set: buy the asset that helps most, and sell any that this pushes to zero.</summary>
    private static Vector<double> LongOnly(Vector<double> mean, Matrix<double> covariance)
    {
        var amounts = CreateVector.Dense<double>(mean.Count);
        var held = new List<int>();
        for (int round = 0; round < 100 * mean.Count; round++)
        {
            var gradient = mean - covariance * amounts;
            held.ForEach(asset => gradient[asset] = 0);
            if (gradient.Maximum() <= 1e-10 * mean.AbsoluteMaximum())
                return amounts;

            held.Add(gradient.MaximumIndex());
            while (true)
            {
                var free = CreateMatrix
                    .Dense(held.Count, held.Count, (i, j) => covariance[held[i], held[j]])
                    .Cholesky()
                    .Solve(CreateVector.Dense(held.Count, i => mean[held[i]]));
                var (share, blocking) = held.Select(
                        (asset, i) =>
                            (
                                Share: free[i] < 0 ? amounts[asset] / (amounts[asset] - free[i]) : 1,
                                Asset: free[i] < 0 ? asset : -1
                            )
                    )
                    .MinBy(limit => limit.Share);
                foreach (var (i, asset) in held.Index())
                    amounts[asset] = asset == blocking ? 0 : Math.Max(0, amounts[asset] + share * (free[i] - amounts[asset]));
                if (!held.Remove(blocking))
                    break;
            }
        }
        throw new SperlException(
            "The long-only optimum was not found, because the covariance is nearly singular. Use shrinkage."
        );
    }
}
