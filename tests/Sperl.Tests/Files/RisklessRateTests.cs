using Sperl.Files;
using static Sperl.Tests.PriceLines;

namespace Sperl.Tests;

/// <summary>Excess returns, a column of riskless returns, and the guard against what is no asset's return.</summary>
public sealed class RisklessRateTests : Sandbox
{
    private const string Factors = ",Mkt-RF,RF|202301,3,0.1|202302,-1,0.2|202303,4,0.3|202304,-2,0.4";

    private static readonly PriceFileOptions Percent = new() { Returns = ReturnUnit.Percent };

    [Theory]
    [InlineData("--excess-returns --rate-column RF", 0.01)]
    [InlineData("--excess-returns --rate 0.06", 0.01)]
    [InlineData("--rate-column rf", 0.0075)]
    public void The_riskless_rate_is_taken_off_once(string flags, double excessMean)
    {
        string path = Write("f.csv", Factors.Replace('|', '\n'));
        string[] command = ["portfolio", "--prices", path, "--returns", "percent", "--periods", "1", "--gamma", "2"];
        double[] excess = flags.Contains("excess") ? [0.03, -0.01, 0.04, -0.02] : [0.029, -0.012, 0.037, -0.024];

        var result = Run([.. command, "--method", "exact", "--json", .. flags.Split(' ')]).Json;

        // One period under mean − γ/2 · variance, resampling these four rows.
        double variance = excess.Average(value => Math.Pow(value - excessMean, 2));
        ((double)result["policy"]![0]![0]!).Should().BeApproximately(excessMean / (2 * variance), 1e-9);
        result["market"]!["assets"]!.AsArray().Should().ContainSingle();
    }

    [Theory]
    [InlineData("Mkt-RF")]
    [InlineData("Mkt.RF")]
    [InlineData("mktrf")]
    [InlineData("Rm - Rf")]
    [InlineData("Market excess return")]
    [InlineData("exret")]
    [InlineData("HML")]
    public void A_title_that_suggests_excess_returns_gives_a_warning_until_they_are_declared(string title)
    {
        string[] lines = Factors.Replace("Mkt-RF", title, StringComparison.Ordinal).Split('|');

        Read(lines, Percent)
            .Warnings.Should()
            .ContainMatch($"*'{title}' suggests*PriceFileOptions.ExcessReturns*")
            .And.ContainMatch("*'RF'*RateColumn*");
        Read(lines, Percent with { ExcessReturns = true, RateColumn = "RF" }).Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_stock_with_the_ticker_RF_stays_an_asset() =>
        Read([",KEY,RF", "202301,3,5", "202302,-1,-4", "202303,4,1"], Percent).History.Assets.Should().Equal("KEY", "RF");

    [Theory]
    [InlineData("date,A,cash|202301,1,0.1|202302,2,0.2|202303,9,|202304,-3,0.4")]
    [InlineData(
        "date,ticker,ret,cash|202301,A,1,0.1|202301,B,1,0.1|202302,A,2,0.2|202302,B,1,0.2|202304,A,-3,0.4|202304,B,1,0.4"
    )]
    [InlineData("date,ticker,ret|202301,A,1|202301,cash,0.1|202302,A,2|202302,cash,0.2|202304,A,-3|202304,cash,0.4")]
    [InlineData("date,A,,date,cash|202301,1,,202212,0.9|202302,2,,202301,0.1|202304,-3,,202302,0.2|,,,202304,0.4")]
    public void The_rate_is_found_in_any_layout_and_is_no_asset(string lines)
    {
        var history = Read(lines.Split('|'), Percent with { RateColumn = "Cash" }).History;

        history.Assets.Should().StartWith("A").And.NotContain("cash");
        history.RisklessReturns.Should().Equal([0.001, 0.002, 0.004], (a, b) => Math.Abs(a - b) < 1e-15);
    }

    [Fact]
    public void Beside_prices_the_rate_compounds_over_a_dropped_row()
    {
        string[] lines = ["Date,A,RF", "2023-01,100,", "2023-02,110,0.1%", "2023-03,,0.2%", "2023-04,99,0.3%"];

        var history = Read(lines, new() { RateColumn = "RF" }).History;

        history.RisklessReturns.Should().Equal([0.001, 1.002 * 1.003 - 1], (a, b) => Math.Abs(a - b) < 1e-15);
    }

    [Theory]
    [InlineData("Date,A,RF|2023-01,100,0.1%|2023-02,110,|2023-03,99,0.3%", "*row 3*no riskless return*")]
    [InlineData("Date,A,RF|2023-01,100,4.5|2023-02,110,4.6|2023-03,99,4.7", "*row 2*not an annual yield*")]
    [InlineData("Date,A,B|2023-01,100,4.5|2023-02,110,4.6|2023-03,99,4.7", "*no column 'RF'. It has A, B.")]
    public void A_rate_that_is_missing_or_is_a_yield_is_refused(string lines, string message) =>
        lines
            .Invoking(text => Read(text.Split('|'), new() { RateColumn = "RF" }))
            .Should()
            .Throw<InputFileException>()
            .WithMessage(message);

    [Theory]
    [InlineData(ReturnUnit.Percent, 20, 0.01)]
    [InlineData(ReturnUnit.Percent, 5, 0.05)]
    [InlineData(ReturnUnit.Percent, 1.3, 0.02)]
    [InlineData(ReturnUnit.Fraction, 0.05, 0.05)]
    [InlineData(ReturnUnit.None, 5000, 0.8)]
    public void A_column_whose_returns_no_asset_has_is_named(ReturnUnit unit, double level, double scatter)
    {
        var rows = Enumerable
            .Range(0, 40)
            .Select(i => Line(new DateOnly(2000, 1, 1).AddMonths(i), [level * (1 + scatter * Math.Sin(2.0 * i))]));

        Read(["Date,Odd one", .. rows], new() { Returns = unit }).Warnings.Should().ContainMatch("*'Odd one' has a mean return*");
    }

    [Theory]
    [InlineData(0.03, 0.005, 12, 600)]
    [InlineData(0.08, 0.2, 252, 40)]
    [InlineData(0.25, 0.5, 12, 240)]
    [InlineData(0.8, 0.9, 365, 2000)]
    public void Bills_stocks_and_coins_raise_no_such_doubt(double mean, double volatility, int perYear, int rows)
    {
        var random = new Random(1);
        double Draw() => MathNet.Numerics.Distributions.Normal.Sample(random, mean / perYear, volatility / Math.Sqrt(perYear));
        var lines = Enumerable.Range(0, rows).Select(_ => FormattableString.Invariant($"{Draw()}"));

        var file = Read(["A", .. lines], new() { Returns = ReturnUnit.Fraction, PeriodsPerYear = perYear });

        file.Warnings.Should().NotContainMatch("*Hardly any asset*");
    }
}
