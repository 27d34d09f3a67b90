using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>Gathers those who arrive in one period. Those who fall into one small cell are merged at their mean.</summary>
/// <param name="axes">The edges of the cells.</param>
internal sealed class PopulationCells(Axis[] axes)
{
    // Beyond an axis, cells widen with the distance: there are this many for each factor of e, and at most so many in all.
    private const int CellsPerFold = 50;
    private const int MostBeyond = 40_000;

    private readonly Dictionary<long, Cell> cells = [];

    public void Add(int status, in GridOutcome arrival, double share)
    {
        long key = Key(status, axes[0], arrival.X);
        key = axes.Length == 1 ? key : Key(key, axes[1], arrival.Y);
        ref Cell cell = ref CollectionsMarshal.GetValueRefOrAddDefault(cells, key, out bool exists);
        if (!exists)
            (cell.Status, cell.FirstX, cell.FirstY) = (status, arrival.X, arrival.Y);
        cell.Share += share;
        cell.SumOfX += share * (arrival.X - cell.FirstX);
        cell.SumOfY += share * (arrival.Y - cell.FirstY);
    }

    /// <summary>Empties the cells, and returns a cohort for each, in the order of status and position.</summary>
    public Cohort[] Collect()
    {
        long[] keys = new long[cells.Count];
        cells.Keys.CopyTo(keys, 0);
        Array.Sort(keys);
        var cohorts = new Cohort[keys.Length];
        for (int i = 0; i < keys.Length; i++)
        {
            Cell cell = cells[keys[i]];
            double x = cell.FirstX + cell.SumOfX / cell.Share;
            cohorts[i] = new(new(cell.Status, axes.Length == 1 ? x : [x, cell.FirstY + cell.SumOfY / cell.Share]), cell.Share);
        }
        cells.Clear();
        return cohorts;
    }

    /// <summary>A key with the number of a value's cell as one more digit.</summary>
    private static long Key(long key, Axis axis, double x)
    {
        static int Beyond(double distance, double width) =>
            (int)Math.Min(CellsPerFold * Math.Log(1 + distance / width), MostBeyond - 1);
        double[] points = axis.Points;
        int cell =
            x < axis.First ? -1 - Beyond(axis.First - x, points[1] - points[0])
            : x > axis.Last ? points.Length + Beyond(x - axis.Last, points[^1] - points[^2])
            : axis.Cell(x);
        return key * (points.Length + 2L * MostBeyond) + MostBeyond + cell;
    }

    /// <summary>Positions are summed as distances from the first arrival, so that a lone one stays exact.</summary>
    private record struct Cell(int Status, double FirstX, double FirstY, double Share, double SumOfX, double SumOfY);
}
