using OxyPlot;

namespace Sperl.Households;

/// <summary>Reports on a model whose position is cash and whose amount is consumption.</summary>
internal static class OneAssetReport
{
    private const int ShownYear = 15;

    /// <summary>From 0.05 to 24 annual wages, in hundredths.</summary>
    private static readonly double[] Cash = [.. Enumerable.Range(5, 2396).Select(hundredths => hundredths / 100.0)];

    /// <summary>Reports on the model at a fee of 0. The fee is for pricing commitment.</summary>
    public static void Write<TStatus, TOption>(
        Func<double, GridModel<TStatus, TOption>> withFee,
        Request request,
        string? csv,
        bool pricesCommitment
    )
        where TStatus : notnull
        where TOption : notnull
    {
        var model = withFee(0);
        var solution = request.Solve(model, request.Beliefs);
        request.Output.WriteLine($"β = {request.Beta}, believed to be {request.BelievedBeta}; δ = {request.Delta}");
        request.Output.WriteLine(
            $"The first self expects {solution.PerceivedStartValue:F4} and gets {solution.StartValue:F4}. "
                + $"The estimated error is {100 * solution.ErrorEstimate:F3} %."
        );
        WriteSwitches(model, solution.Policy, request.Output);
        if (csv is not null)
            WriteCsv(model, solution.Policy, csv);
        if (request.Chart is null)
            return;

        if (pricesCommitment)
        {
            double worth = Commitment.Share(withFee, request.Criterion, request.Beliefs);
            request.Output.WriteLine($"It would give {100 * worth:F2} % of all consumption to bind the later selves.");
        }
        request.Output.WriteLine("\n" + Request.Row("Self", "Peak savings", "Years with none"));
        var policies = new Panel($"Cash in year {ShownYear}, in annual wages", "Consumption");
        var lives = new Panel("Year", "Mean savings, in annual wages");
        foreach (var (name, beliefs) in request.Kinds)
        {
            var policy = beliefs == request.Beliefs ? solution.Policy : request.Solve(model, beliefs).Policy;
            var savings = policy.Profile(model, (_, cash, spend) => cash[0] - spend.Amount);
            var broke = policy.Profile(model, (_, cash, spend) => cash[0] - spend.Amount < 0.01 ? 100 : 0);
            request.Output.WriteLine(
                Request.Row(name, $"{savings.Max(year => year.Mean):F2}", $"{broke.Average(year => year.Mean):F0} %")
            );
            lives.Add(name, savings.Select(year => new DataPoint(year.Time, year.Mean)));
            policies.Add(
                name,
                Cash.Where(cash => cash <= 8)
                    .Select(cash => new DataPoint(cash, policy.Act(ShownYear, new(model.Start.Status, cash)).Amount))
            );
        }
        Panel.Save(request.Chart, policies, lives);
        request.Output.WriteLine($"\nDrew {request.Chart}");
    }

    /// <summary>Says from how much cash another option is taken, if one ever is.</summary>
    private static void WriteSwitches<TStatus, TOption>(
        GridModel<TStatus, TOption> model,
        GridPolicy<TStatus, TOption> policy,
        TextWriter output
    )
        where TStatus : notnull
        where TOption : notnull
    {
        foreach (int year in (int[])[5, ShownYear])
        {
            TOption[] options = Array.ConvertAll(Cash, cash => policy.Act(year, new(model.Start.Status, cash)).Option);
            int first = Array.FindIndex(options, option => !option.Equals(options[0]));
            if (first > 0)
                output.WriteLine($"In year {year}, {options[0]} gives way to {options[first]} from a cash of {Cash[first]:F2}.");
        }
    }

    private static void WriteCsv<TStatus, TOption>(
        GridModel<TStatus, TOption> model,
        GridPolicy<TStatus, TOption> policy,
        string path
    )
        where TStatus : notnull
        where TOption : notnull
    {
        var rows =
            from time in Enumerable.Range(0, model.Horizon)
            from status in model.Statuses.Index()
            from cash in Cash
            select FormattableString.Invariant(
                $"{time},{status.Index},{cash},{policy.Act(time, new(status.Item, cash)).Amount:G7}"
            );
        File.WriteAllLines(path, rows.Prepend("time,status,cash,consumption"));
    }
}
