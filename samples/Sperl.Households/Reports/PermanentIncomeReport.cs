using System.Diagnostics;
using System.Text.Json.Nodes;
using OxyPlot;

namespace Sperl.Households;

/// <summary>Reports on the two models that are measured in units of permanent income.</summary>
internal static class PermanentIncomeReport
{
    private static readonly int[] ShownYears = [10, 30, 39, 50];

    public static void WriteBufferStock(Request request, bool json)
    {
        var model = BufferStock.Model();
        Kind Solve(Beliefs beliefs)
        {
            var policy = request.Solve(model, beliefs).Policy;
            double Spent(double cash) => policy.Act(1, new(0, cash)).Amount;
            var people = policy.StationaryDistribution(model).OrderBy(pair => pair.Key[0]).ToList();
            double below = 0;
            return new(
                Figures: new()
                {
                    ["consumption"] = [Spent(1.5), Spent(2), Spent(4)],
                    ["savings"] = [people.Sum(pair => pair.Value * (pair.Key[0] - Spent(pair.Key[0])))],
                },
                Left: [.. Enumerable.Range(10, 191).Select(step => new DataPoint(step / 50.0, Spent(step / 50.0)))],
                Right: [.. people.Select(pair => new DataPoint(pair.Key[0], below += pair.Value)).Where(point => point.X < 4)]
            );
        }
        Write(
            request,
            json,
            Solve,
            new("Cash, in permanent incomes", "Consumption"),
            new("Cash, in permanent incomes", "Long-run share of people with less")
        );
    }

    public static void WriteStocks(Request request, bool json)
    {
        var model = Stocks.Model();
        Kind Solve(Beliefs beliefs)
        {
            var policy = request.Solve(model, beliefs).Policy;
            double Spent(int year, double cash) => policy.Act(year, new(0, cash)).Amount;
            var years = policy
                .Distribution(model)
                .Take(model.Horizon)
                .Select((people, year) => Holdings(policy, year, people))
                .ToList();
            return new(
                Figures: new()
                {
                    ["consumption"] = [Spent(0, 2), Spent(30, 6), Spent(50, 6)],
                    ["savings"] = [.. ShownYears.Select(year => years[year].Savings)],
                    ["stockShare"] = [.. ShownYears.Select(year => years[year].StockShare)],
                },
                Left: [.. years.Select((held, year) => new DataPoint(year, held.Savings))],
                Right: [.. years.Select((held, year) => new DataPoint(year, held.StockShare))]
            );
        }
        Write(
            request,
            json,
            Solve,
            new("Year", "Mean savings, in years of wage or pension"),
            new("Year", "Share of all savings in stocks")
        );
    }

    private static (double Savings, double StockShare) Holdings(
        GridPolicy<int, NoOption> policy,
        int year,
        IReadOnlyDictionary<GridState<int>, double> people
    )
    {
        var (savings, stocks) = (0.0, 0.0);
        foreach (var (cash, share) in people)
        {
            GridAction<NoOption> action = policy.Act(year, cash);
            savings += share * (cash[0] - action.Amount);
            stocks += share * (cash[0] - action.Amount) * action.Second;
        }
        return (savings, savings > 0 ? stocks / savings : 0);
    }

    private static void Write(Request request, bool json, Func<Beliefs, Kind> solve, Panel left, Panel right)
    {
        var clock = Stopwatch.StartNew();
        Dictionary<string, double[]> figures = solve(request.Beliefs).Figures;
        if (json)
        {
            JsonObject fields = [];
            foreach (var (name, values) in figures)
                fields[name] = new JsonArray(Array.ConvertAll(values, JsonNode? (value) => value));
            fields["seconds"] = clock.Elapsed.TotalSeconds;
            request.Output.WriteLine(fields.ToJsonString());
        }
        TextWriter output = json ? TextWriter.Null : request.Output;
        output.WriteLine($"β = {request.Beta}, believed to be {request.BelievedBeta}; δ = {request.Delta}");
        foreach (var (name, values) in figures)
            output.WriteLine($"{name}: {string.Join(", ", values.Select(value => $"{value:F4}"))}");
        if (request.Chart is null)
            return;

        foreach (var (name, beliefs) in request.Kinds)
        {
            Kind kind = solve(beliefs);
            left.Add(name, kind.Left);
            right.Add(name, kind.Right);
        }
        Panel.Save(request.Chart, left, right);
        output.WriteLine($"\nDrew {request.Chart}");
    }

    /// <summary>One kind of self: its figures by name, and its line in each panel.</summary>
    private sealed record Kind(Dictionary<string, double[]> Figures, DataPoint[] Left, DataPoint[] Right);
}
