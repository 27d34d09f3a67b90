using System.Numerics.Tensors;

namespace Sperl;

/// <summary>
/// Finds the mixture of some corners that is nearest to a point. With the point as the origin and a 1 appended to each corner,
/// the shares are in proportion to the non-negative least squares fit of (0, …, 0, 1), which Lawson and Hanson's method finds.
/// </summary>
internal sealed class ConvexHull
{
    // A corner joins the mixture if it lowers the error faster than this, relative to its length.
    private const double Tolerance = 1e-11;

    // The method ends after about one step for each coordinate. This many guard against cycling by rounding error.
    private const int StepsPerCoordinate = 10;

    private readonly double[] columns;
    private readonly int size;
    private readonly List<(int Corner, double Share)> mixture = [];

    // The rows of the Cholesky factor of the mixture's normal equations.
    private readonly List<double[]> factor = [];

    private ConvexHull(IReadOnlyList<double[]> corners, ReadOnlySpan<double> point)
    {
        size = point.Length + 1;
        columns = new double[corners.Count * size];
        for (int corner = 0; corner < corners.Count; corner++)
        {
            TensorPrimitives.Subtract(corners[corner], point, columns.AsSpan(corner * size));
            columns[corner * size + point.Length] = 1;
        }
    }

    /// <summary>The shares are positive and sum to 1. There must be a corner.</summary>
    public static (int Corner, double Share)[] NearestMixture(IReadOnlyList<double[]> corners, ReadOnlySpan<double> point)
    {
        var hull = new ConvexHull(corners, point);
        for (int step = 0; step < StepsPerCoordinate * hull.size && hull.MostUsefulCorner() is { } corner; step++)
        {
            hull.mixture.Add((corner, 0));
            if (!hull.Refit())
                break;
        }
        double sum = hull.mixture.Sum(part => part.Share);
        return [.. hull.mixture.Select(part => (part.Corner, part.Share / sum))];
    }

    private ReadOnlySpan<double> Column(int corner) => columns.AsSpan(corner * size, size);

    private int? MostUsefulCorner()
    {
        double[] residual = new double[size];
        residual[^1] = 1;
        foreach (var (corner, share) in mixture)
            TensorPrimitives.MultiplyAdd(Column(corner), -share, residual, residual);

        (int Corner, double Slope) best = (-1, 0);
        for (int corner = 0; corner < columns.Length / size; corner++)
        {
            double slope = TensorPrimitives.Dot(Column(corner), residual);
            if (slope > best.Slope)
                best = (corner, slope);
        }
        return best.Corner >= 0 && best.Slope > Tolerance * TensorPrimitives.Norm(Column(best.Corner)) ? best.Corner : null;
    }

    /// <summary>Moves toward the unconstrained fit, and drops each corner whose share reaches 0 on the way.</summary>
    /// <returns>Whether the newest corner was of any use.</returns>
    private bool Refit()
    {
        double[] wanted = UnconstrainedShares();
        if (!(wanted[^1] > 0 && TensorPrimitives.IsFiniteAll<double>(wanted)))
        {
            mixture.RemoveAt(mixture.Count - 1);
            return false;
        }
        while (true)
        {
            (int Part, double Reach) blocked = (-1, 1);
            for (int i = 0; i < wanted.Length; i++)
            {
                double reach = mixture[i].Share / (mixture[i].Share - wanted[i]);
                if (wanted[i] <= 0 && reach <= blocked.Reach)
                    blocked = (i, reach);
            }
            for (int i = 0; i < wanted.Length; i++)
                mixture[i] = (mixture[i].Corner, Math.Max(0, double.Lerp(mixture[i].Share, wanted[i], blocked.Reach)));
            if (blocked.Part < 0)
                return true;
            mixture.RemoveAt(blocked.Part);
            factor.RemoveRange(blocked.Part, factor.Count - blocked.Part);
            wanted = UnconstrainedShares();
        }
    }

    private double[] UnconstrainedShares()
    {
        while (factor.Count < mixture.Count)
            ExtendFactor();

        // Every column ends in 1, so the right-hand side is all ones.
        double[] shares = new double[factor.Count];
        for (int i = 0; i < shares.Length; i++)
            shares[i] = (1 - TensorPrimitives.Dot<double>(factor[i].AsSpan(..i), shares.AsSpan(..i))) / factor[i][i];
        for (int i = shares.Length - 1; i >= 0; i--)
        {
            shares[i] /= factor[i][i];
            for (int j = 0; j < i; j++)
                shares[j] -= factor[i][j] * shares[i];
        }
        return shares;
    }

    private void ExtendFactor()
    {
        int last = factor.Count;
        double[] row = new double[last + 1];
        factor.Add(row);
        for (int j = 0; j <= last; j++)
        {
            double product = TensorPrimitives.Dot(Column(mixture[last].Corner), Column(mixture[j].Corner));
            double rest = product - TensorPrimitives.Dot<double>(row.AsSpan(..j), factor[j].AsSpan(..j));
            row[j] = j == last ? Math.Sqrt(rest) : rest / factor[j][j];
        }
    }
}
