using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>With this chance, the next regime is this one, and the period's returns follow this law.</summary>
internal sealed record Branch(double Chance, int Next, ReturnLaw Returns);

/// <summary>What can happen in one period, from one regime. A market that does not switch has one, with one branch.</summary>
internal sealed class MarketRegime
{
    public MarketRegime(params Branch[] branches)
    {
        Branches = branches;
        if (branches is [var only])
        {
            Mean = only.Returns.Mean;
            Covariance = only.Returns.Covariance;
            return;
        }

        int assets = branches[0].Returns.Mean.Length;
        Mean = new double[assets];
        foreach (var branch in branches)
            Spans.AddScaled(Mean, branch.Chance, branch.Returns.Mean);
        Covariance = Matrices.Zeros(assets, assets);
        foreach (var branch in branches)
        {
            Matrices.AddMatrix(Covariance, branch.Chance, branch.Returns.Covariance);
            Matrices.AddOuter(Covariance, branch.Chance, Spans.Difference(branch.Returns.Mean, Mean));
        }
    }

    public Branch[] Branches { get; }

    /// <summary>Of one period's returns, over all branches.</summary>
    public double[] Mean { get; }

    /// <summary>Of one period's returns, over all branches.</summary>
    public double[][] Covariance { get; }

    /// <summary>The expectation of something that depends on the next regime.</summary>
    public double Expect(double[] byNextRegime) => Branches.Sum(branch => branch.Chance * byNextRegime[branch.Next]);

    /// <summary>Draws the next regime and amounts · returns, both from one uniform number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Next, double Earned) Earn(ReadOnlySpan<double> amounts, double uniform, Random random)
    {
        int index = 0;
        while (index < Branches.Length - 1 && uniform >= Branches[index].Chance)
            uniform -= Branches[index++].Chance;
        var branch = Branches[index];
        return (branch.Next, branch.Returns.Earn(amounts, uniform / branch.Chance, random));
    }

    /// <summary>Draws the returns, and gives the next regime.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Draw(Random random, Span<double> returns)
    {
        int branch = 0;
        if (Branches.Length > 1)
        {
            double draw = random.NextDouble();
            while (branch < Branches.Length - 1 && (draw -= Branches[branch].Chance) >= 0)
                branch++;
        }
        Branches[branch].Returns.Draw(random, returns);
        return Branches[branch].Next;
    }
}
