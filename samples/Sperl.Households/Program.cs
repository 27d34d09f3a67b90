using System.CommandLine;

namespace Sperl.Households;

/// <summary>Solves one of several published life-cycle models. Each is a file beside this one.</summary>
internal static class Program
{
    private static readonly Option<double> Beta = new("--beta")
    {
        Description = "Present bias: the extra discount on everything but this year",
        DefaultValueFactory = _ => 0.7,
        Recursive = true,
    };
    private static readonly Option<double?> BelievedBeta = new("--believed-beta")
    {
        Description = "The β that each self expects of the later ones. By default the true one; 1 is naive",
        Recursive = true,
    };
    private static readonly Option<string> Chart = new("--chart")
    {
        Description = "Where to draw the kinds of self. By default MODEL.svg, and nowhere with --csv or --json",
        Recursive = true,
    };
    private static readonly Option<string> Csv = new("--csv")
    {
        Description = "Write the policy as time,status,cash,consumption",
    };
    private static readonly Option<bool> Json = new("--json") { Description = "Print the figures as JSON" };
    private static readonly Option<int> Liquid = new("--liquid")
    {
        Description = "Points of liquid wealth",
        DefaultValueFactory = _ => 48,
    };
    private static readonly Option<int> Illiquid = new("--illiquid")
    {
        Description = "Points of illiquid wealth",
        DefaultValueFactory = _ => 30,
    };
    private static readonly Option<string> Moments = new("--moments")
    {
        Description = "A CSV table of time, savings and standardError. By default a made-up one",
    };
    private static readonly Option<string> Free = new("--free")
    {
        Description = "What to estimate: beta, delta or both",
        DefaultValueFactory = _ => "beta,delta",
    };

    public static int Run(string[] arguments, TextWriter output, TextWriter error)
    {
        Request Read(ParseResult given, double delta, bool drawsByDefault) =>
            new(
                given.GetValue(Beta),
                given.GetValue(BelievedBeta) ?? given.GetValue(Beta),
                delta,
                given.GetValue(Chart) ?? (drawsByDefault ? $"{given.CommandResult.Command.Name}.svg" : null),
                output,
                error
            );
        Command OneAsset<TStatus, TOption>(
            string name,
            string description,
            Func<double, GridModel<TStatus, TOption>> model,
            double delta,
            bool pricesCommitment = true
        )
            where TStatus : notnull
            where TOption : notnull
        {
            var command = new Command(name, description) { Csv };
            command.SetAction(given =>
                OneAssetReport.Write(
                    model,
                    Read(given, delta, given.GetValue(Csv) is null),
                    given.GetValue(Csv),
                    pricesCommitment
                )
            );
            return command;
        }

        Command PermanentIncome(string name, string description, Action<Request, bool> write, double delta)
        {
            var command = new Command(name, description) { Json };
            command.SetAction(given => write(Read(given, delta, !given.GetValue(Json)), given.GetValue(Json)));
            return command;
        }

        var twoAssets = new Command("two-assets", "A credit card beside an illiquid asset") { Liquid, Illiquid, Json };
        twoAssets.SetAction(given =>
            TwoAssetReport.Write(
                given.GetValue(Liquid),
                given.GetValue(Illiquid),
                Read(given, TwoAssets.Delta, !given.GetValue(Json)),
                given.GetValue(Json)
            )
        );
        var calibrate = new Command("calibrate", "Fit the stocks model to mean savings by year") { Moments, Free, Json };
        calibrate.SetAction(given =>
            CalibrationReport.Write(
                Stocks.Model(),
                given.GetValue(Moments),
                given.GetValue(Free)!,
                Read(given, Stocks.Delta, !given.GetValue(Json)),
                given.GetValue(Json)
            )
        );
        var root = new RootCommand("Present-biased households, for every kind of self")
        {
            OneAsset("pension", "Saving for retirement under income risk", fee => Pension.Model(fee), Pension.Delta),
            OneAsset("job-loss", "Saving against unemployment", fee => JobLoss.Model(fee), JobLoss.Delta),
            OneAsset("retirement", "Saving, and choosing when to retire", fee => Retirement.Model(fee), Retirement.Delta),
            OneAsset(
                "markov-income",
                "81 years with 21 income states",
                _ => MarkovIncome.Model(),
                MarkovIncome.Delta,
                pricesCommitment: false
            ),
            PermanentIncome(
                "buffer-stock",
                "Saving against permanent and transitory risk, for ever",
                PermanentIncomeReport.WriteBufferStock,
                BufferStock.Delta
            ),
            PermanentIncome(
                "stocks",
                "Saving in bonds and stocks over the life cycle",
                PermanentIncomeReport.WriteStocks,
                Stocks.Delta
            ),
            twoAssets,
            calibrate,
            Beta,
            BelievedBeta,
            Chart,
        };
        try
        {
            return root.Parse(arguments)
                .Invoke(
                    new()
                    {
                        Output = output,
                        Error = error,
                        EnableDefaultExceptionHandler = false,
                    }
                );
        }
        catch (Exception failure)
            when (failure is SperlException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            error.WriteLine($"error: {failure.Message}");
            return 1;
        }
    }

    private static int Main(string[] arguments) => Run(arguments, Console.Out, Console.Error);
}
