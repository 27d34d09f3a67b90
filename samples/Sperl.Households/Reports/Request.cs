namespace Sperl.Households;

/// <summary>Whose life to report, and where.</summary>
internal sealed record Request(double Beta, double BelievedBeta, double Delta, string? Chart, TextWriter Output, TextWriter Error)
{
    public Criterion Criterion { get; } = Criterion.Discounted(Discount.QuasiHyperbolic(Beta, Delta));

    public Beliefs Beliefs { get; } = BelievedBeta == Beta ? Beliefs.Sophisticated : Beliefs.PartlyNaive(BelievedBeta);

    /// <summary>The selves to compare. Unless it was asked for, the partly naive one is halfway between its neighbours.</summary>
    public (string Name, Beliefs Beliefs)[] Kinds
    {
        get
        {
            double partly = BelievedBeta == Beta || BelievedBeta == 1 ? (1 + Beta) / 2 : BelievedBeta;
            return
            [
                ("Sophisticated", Beliefs.Sophisticated),
                ($"Partly naive ({partly:0.###})", Beliefs.PartlyNaive(partly)),
                ("Naive", Beliefs.Naive),
                ("Precommitted", Beliefs.Precommitted),
            ];
        }
    }

    /// <summary>Solves a model on a grid, and passes on its warnings.</summary>
    public GridSolution<TStatus, TOption> Solve<TStatus, TOption>(GridModel<TStatus, TOption> model, Beliefs beliefs)
        where TStatus : notnull
        where TOption : notnull
    {
        var options = new GridOptions { Progress = Console.IsErrorRedirected ? null : new ProgressLine(Error) };
        var solution = DecisionMaker.Solve(model, Criterion, beliefs, options);
        foreach (string warning in solution.Warnings)
            Error.WriteLine($"warning: {beliefs}: {warning}");
        return solution;
    }

    /// <summary>One line of the table that compares the kinds of self.</summary>
    public static string Row(string self, string first, string second) =>
        self.PadRight(22) + first.PadLeft(23) + second.PadLeft(24);
}
