namespace Sperl;

/// <summary>
/// Multigrid by aggregation. Incomplete factors remove the error that varies between neighbouring states. What is left is nearly
/// the same within small groups of them, so it is found from a smaller system with one unknown for each group, which is treated
/// alike.
/// </summary>
internal sealed class Multigrid : IPreconditioner
{
    // A link is strong from a quarter of the strongest, as is usual in algebraic multigrid. The group size is by trial.
    private const int LargestGroup = 8;
    private const double StrongLink = 0.25;

    // A system of this size is eliminated.
    private const int Coarsest = 200;

    // Each level is visited twice as often as the one above, so it must shrink by more than 2 for the work to stay bounded.
    private const int LeastShrinkage = 3;

    private readonly SparseMatrix matrix;
    private readonly IncompleteLu smoother;
    private readonly int[] groupOf;
    private readonly SparseMatrix coarse;
    private readonly IPreconditioner coarseSolver;

    // Working space.
    private readonly double[] residual;
    private readonly double[] correction;
    private readonly double[] coarseRight;
    private readonly double[] coarseX;
    private readonly double[] coarseResidual;
    private readonly double[] coarseCorrection;

    public Multigrid(SparseMatrix matrix, IncompleteLu smoother, CancellationToken cancellation)
    {
        this.matrix = matrix;
        this.smoother = smoother;
        groupOf = new int[matrix.Size];
        coarse = Coarsen(Group());

        if (coarse.Size <= Coarsest)
            coarseSolver = new DenseLu(coarse, cancellation);
        else if (LeastShrinkage * (coarse.Size + coarse.Columns.Length) > matrix.Size + matrix.Columns.Length)
            coarseSolver = new IncompleteLu(coarse, cancellation);
        else
            coarseSolver = new Multigrid(coarse, new(coarse, cancellation), cancellation);

        residual = new double[matrix.Size];
        correction = new double[matrix.Size];
        coarseRight = new double[coarse.Size];
        coarseX = new double[coarse.Size];
        coarseResidual = new double[coarse.Size];
        coarseCorrection = new double[coarse.Size];
    }

    public void Apply(double[] right, double[] x)
    {
        smoother.Apply(right, x);
        matrix.Residual(right, x, residual);
        Array.Clear(coarseRight);
        for (int state = 0; state < x.Length; state++)
            coarseRight[groupOf[state]] += residual[state];

        coarseSolver.Apply(coarseRight, coarseX);
        coarse.Residual(coarseRight, coarseX, coarseResidual);
        coarseSolver.Apply(coarseResidual, coarseCorrection);
        for (int state = 0; state < x.Length; state++)
            x[state] += coarseX[groupOf[state]] + coarseCorrection[groupOf[state]];

        matrix.Residual(right, x, residual);
        smoother.Apply(residual, correction);
        Spans.AddScaled(x, 1, correction, x);
    }

    /// <summary>
    /// Grows each group from a first state along its strong links. A state that stays alone joins a neighbour's.
    /// </summary>
    private List<List<int>> Group()
    {
        Array.Fill(groupOf, -1);
        var groups = new List<List<int>>();
        for (int first = 0; first < matrix.Size; first++)
        {
            if (groupOf[first] >= 0)
                continue;
            List<int> members = [first];
            groupOf[first] = groups.Count;
            for (int i = 0; i < members.Count; i++)
            {
                foreach (int next in StrongLinks(members[i]).Where(next => groupOf[next] < 0).Take(LargestGroup - members.Count))
                {
                    groupOf[next] = groups.Count;
                    members.Add(next);
                }
            }

            int neighbour = members.Count == 1 ? StrongLinks(first).FirstOrDefault(-1) : -1;
            if (neighbour < 0)
            {
                groups.Add(members);
                continue;
            }
            groupOf[first] = groupOf[neighbour];
            groups[groupOf[first]].Add(first);
        }
        return groups;
    }

    private List<int> StrongLinks(int state)
    {
        var entries = matrix.RowStart[state]..matrix.RowStart[state + 1];
        var weights = matrix.Weights[entries];
        double strongest = Spans.LargestMagnitude(weights);
        var links = new List<int>();
        for (int k = 0; k < weights.Length; k++)
        {
            if (weights[k] >= StrongLink * strongest)
                links.Add(matrix.Columns[entries][k]);
        }
        return links;
    }

    /// <summary>The sum of each group's equations, if its states all have one value.</summary>
    private SparseMatrix Coarsen(List<List<int>> groups)
    {
        var sums = new SparseMatrix(groups.Count);
        foreach (var members in groups)
        {
            foreach (int state in members)
            {
                for (int k = matrix.RowStart[state]; k < matrix.RowStart[state + 1]; k++)
                    sums.Add(groupOf[matrix.Columns[k]], matrix.Weights[k]);
            }
            sums.EndRow(members.Sum(state => matrix.Leaks[state]));
        }
        return sums;
    }
}
