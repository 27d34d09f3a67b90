using System.Text.Json.Nodes;
using CsCheck;
using MathNet.Numerics.Distributions;
using Sperl.Files;
using static Sperl.Tests.PriceLines;

namespace Sperl.Tests;

/// <summary>Price files that are recognised by their numbers, whatever their titles.</summary>
public sealed class PriceShapeTests : Sandbox
{
    private static readonly string Samples = Repository.PathOf("tests/Sperl.Tests/Files/Prices");

    private static readonly JsonObject Expected = JsonNode
        .Parse(File.ReadAllText(Path.Combine(Samples, "expected.json")))!
        .AsObject();

    public static TheoryData<string> SampleNames => [.. Expected.Select(sample => sample.Key)];

    [Theory]
    [MemberData(nameof(SampleNames))]
    [Trait("Category", "Slow")]
    public void A_file_of_an_awkward_shape_gives_its_known_result_or_names_the_remedy(string name)
    {
        var expected = Expected[name]!;
        var flags = expected["flags"]!.AsArray().Select(flag => (string)flag!);

        var run = Run(["portfolio", "--method", "exact", "--json", "--prices", Path.Combine(Samples, name), .. flags]);

        if (expected["says"] is { } word)
        {
            run.Error.Should().Contain((string)word!);
            return;
        }
        var market = run.Json["market"]!;
        double[] perYear = Numbers(expected["periodsPerYear"]!);
        market["assets"]!.AsArray().Should().HaveCount((int)expected["assets"]!);
        ((double)market["periodsPerYear"]!).Should().BeInRange(perYear[0], perYear[^1]);
        if (expected["mean"] is { } mean)
        {
            ((int)market["observations"]!).Should().Be((int)expected["observations"]!);
            Numbers(market["mean"]!).Should().Equal(Numbers(mean), (read, known) => Math.Abs(read - known) < 1e-7);
        }
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_mutated_file_of_any_shape_gives_a_history_or_a_clear_message() =>
        Property.ForAll(
            Gen.Select(Gen.OneOf(Expected.Select(sample => sample.Key).ToArray()), Gen.Int, Gen.Int[4, 50]),
            sample =>
            {
                var (name, seed, lines) = sample;
                string text = string.Join('\n', File.ReadLines(Path.Combine(Samples, name)).Take(lines));
                var options = new PriceFileOptions
                {
                    Returns = name.Contains("returns", StringComparison.Ordinal) ? (ReturnUnit)(seed & 3) : null,
                    PeriodsPerYear = seed % 3 == 0 ? null : 12,
                };

                try
                {
                    var file = PriceFile.Read(new MemoryStream(Spelling.Mutate(text, seed)), options);
                    file.PeriodsPerYear.Should().BePositive().And.BeLessThan(400);
                }
                catch (InputFileException refusal)
                {
                    refusal.Message.Should().StartWith("The stream");
                }
            },
            count: 400
        );

    // Each letter is a column: open, high, low, close, adjusted close, volume, market value, percent change, difference,
    // bid and offer. The first says which one is the price.
    [Theory]
    [InlineData('C', "OHLCV")]
    [InlineData('C', "OHLC")]
    [InlineData('C', "COHLVP")]
    [InlineData('C', "CHLOV")]
    [InlineData('C', "OCHLVM")]
    [InlineData('C', "VOHLCD")]
    [InlineData('A', "OHLCAV")]
    [InlineData('C', "HLC")]
    [InlineData('C', "OC")]
    [InlineData('A', "CA")]
    [InlineData('C', "CV")]
    [InlineData('C', "MCV")]
    [InlineData('C', "CDP")]
    [InlineData('C', "BF")]
    [InlineData('C', "BFCV")]
    [Trait("Category", "Slow")]
    public void One_assets_columns_give_one_asset_under_any_titles(char price, string layout) =>
        Property.ForAll(
            Gen.Select(Gen.Int, Gen.Int[60, 400], Gen.Double[-2.5, -1.5], Gen.Double[-2, 4], Gen.Bool),
            sample =>
            {
                var (seed, rows, logVolatility, logLevel, newestFirst) = sample;
                var days = TradingDays(new Random(seed), rows, Math.Pow(10, logVolatility), Math.Pow(10, logLevel));
                var lines = days.Select((day, i) => Line(Weekday(i), layout.Select(letter => day[letter])));

                var file = Read([
                    $"Päivä,{string.Join(',', layout.Select((_, i) => $"Sarake {i}"))}",
                    .. newestFirst ? lines.Reverse() : lines,
                ]);

                file.History.Assets.Should().ContainSingle();
                file.History.Returns.Select(row => row[0])
                    .Should()
                    .Equal(days.Zip(days[1..], (a, b) => b[price] / a[price] - 1), (a, b) => Math.Abs(a - b) < 1e-9);
                file.Warnings.Should().ContainMatch("*PriceFileOptions.Assets*");
            },
            count: 8
        );

    [Fact]
    [Trait("Category", "Slow")]
    public void Several_assets_are_not_taken_for_one_even_if_they_are_correlated_and_begin_alike() =>
        Property.ForAll(
            Gen.Select(Gen.Int, Gen.Int[2, 8], Gen.Int[36, 120], Gen.Double[0, 0.8], Gen.OneOf(0, 0.02, 1.0)),
            sample =>
            {
                var (seed, assets, rows, correlation, scatter) = sample;
                var random = new Random(seed);
                double[] prices =
                [
                    .. Enumerable.Range(0, assets).Select(_ => 100 * Math.Exp(scatter * Normal.Sample(random, 0, 1))),
                ];
                double[] volatilities = [.. prices.Select(_ => 0.003 + 0.04 * random.NextDouble())];
                List<string> lines = [$"Date,{string.Join(',', prices.Select((_, i) => $"Fund {i}"))}"];
                for (int day = 0; day < rows; day++)
                {
                    lines.Add(Line(Weekday(day), prices));
                    double market = Math.Sqrt(correlation) * Normal.Sample(random, 0, 1);
                    for (int i = 0; i < assets; i++)
                    {
                        prices[i] *= Math.Exp(
                            volatilities[i] * (market + Math.Sqrt(1 - correlation) * Normal.Sample(random, 0, 1))
                        );
                    }
                }

                Read(lines).History.Assets.Should().HaveCount(assets);
            },
            count: 200
        );

    [Fact]
    public void An_open_and_a_close_that_cannot_be_told_apart_are_refused_until_assets_says()
    {
        var random = new Random(1);
        var lines = TradingDays(random, 200, 0.01, 50)
            .Select((day, i) => (Day: i, Mid: day['C'], Shift: 0.001 * (random.NextDouble() - 0.5)))
            .Select(day =>
                Line(Weekday(day.Day), [day.Mid * (1 + day.Shift), day.Mid * (1 - day.Shift), day.Mid * 1.01, day.Mid * 0.99])
            )
            .Prepend("Tag,eins,zwei,drei,vier")
            .ToList();

        lines
            .Invoking(table => Read(table))
            .Should()
            .Throw<InputFileException>()
            .WithMessage("*'eins' or 'zwei'*PriceFileOptions.Assets*");
        Read(lines, new() { Assets = ["zwei"] }).History.Assets.Should().Equal("zwei");
    }

    [Theory]
    [InlineData("Data,Zamkniecie,Otwarcie,Najwyzszy,Najnizszy", "Zamkniecie")]
    [InlineData("Datum,Eröffnung,Schluss,Hoch,Tief|,EUR,EUR,EUR,EUR", "Schluss")]
    public void Where_the_numbers_cannot_tell_the_close_from_the_open_the_titles_may(string heading, string close)
    {
        var random = new Random(1);
        double[] Bar(double mid, double shift) => [mid * (1 + shift), mid * (1 - shift), mid * 1.01, mid * 0.99];
        var lines = TradingDays(random, 200, 0.01, 50)
            .Select((day, i) => Line(Weekday(i), Bar(day['C'], 0.001 * (random.NextDouble() - 0.5))));

        Read([.. heading.Split('|'), .. lines]).History.Assets.Should().Equal(close);
    }

    [Theory]
    [InlineData(25, "*like a volume*")]
    [InlineData(250, "*left out 'Menge'*")]
    public void A_volume_that_varies_little_is_left_out_or_at_least_pointed_out(int months, string warning) =>
        Property.ForAll(
            Gen.Int,
            seed =>
            {
                var random = new Random(seed);
                double Volume() => Math.Round(900 * Math.Exp(Normal.Sample(random, 0, 0.25)));
                var lines = TradingDays(random, months, 0.05, 50)
                    .Select((day, i) => Line(new DateOnly(2000, 1, 1).AddMonths(i), [day['C'], Volume()]));

                Read(["Datum,Kurs,Menge", .. lines]).Warnings.Should().ContainMatch(warning);
            },
            count: 20
        );

    [Theory]
    [InlineData(0, 1e4, "*ReturnUnit.Percent*")]
    [InlineData(1, 1, "*ReturnUnit.Gross*")]
    public void Positive_returns_in_any_unit_are_not_read_as_prices_in_silence(double offset, double scale, string warning)
    {
        var random = new Random(1);
        var lines = Enumerable
            .Range(0, 200)
            .Select(i => Line(Weekday(i), [offset + scale * (0.001 + 0.003 * random.NextDouble())]));

        Read(["Date,Bills", .. lines]).Warnings.Should().ContainMatch(warning);
    }

    [Theory]
    [InlineData("Date,A|2024-01-02,100|#REF!,110|2024-01-04,99|2024-01-05,98", "*row 3*'#REF!' is not a date*")]
    [InlineData("Date A B|2024-01-02 100 7|2024-01-03 9|2024-01-04 99 8", "*row 3*2 of 3 cells*")]
    public void A_row_that_cannot_be_placed_is_refused_and_not_dropped(string lines, string message) =>
        lines.Invoking(text => Read(text.Split('|'))).Should().Throw<InputFileException>().WithMessage(message);

    [Fact]
    public void Two_funds_on_one_index_stay_two_with_a_warning()
    {
        var lines = TradingDays(new Random(1), 100, 0.01, 50).Select((day, i) => Line(Weekday(i), [day['B'], 1.005 * day['F']]));

        var file = Read(["Date,SPY,IVV", .. lines]);

        file.History.Assets.Should().Equal("SPY", "IVV");
        file.Warnings.Should().ContainMatch("*move almost as one*");
    }

    /// <summary>A random walk of ten steps a day and one overnight, with a dividend every 50 days.</summary>
    private static List<Dictionary<char, double>> TradingDays(Random random, int count, double volatility, double close)
    {
        var days = new List<Dictionary<char, double>>();
        for (int day = 0; day < count; day++)
        {
            double before = close;
            double[] path = new double[11];
            for (int step = 0; step < path.Length; step++)
                path[step] = close *= Math.Exp(Normal.Sample(random, 0, volatility / Math.Sqrt(path.Length)));
            double spread = 0.001 * (0.5 + random.NextDouble()) * close;
            days.Add(
                new()
                {
                    ['O'] = path[0],
                    ['H'] = path.Max(),
                    ['L'] = path.Min(),
                    ['C'] = close,
                    ['A'] = close * Math.Pow(0.99, (count - 1 - day) / 50),
                    ['V'] = Math.Round(50_000 * Math.Exp(Normal.Sample(random, 0, 0.3))),
                    ['M'] = Math.Round(close * (1e9 + 1e5 * day)),
                    ['P'] = Math.Round(100 * (close / before - 1), 2),
                    ['D'] = close - before,
                    ['B'] = close - spread / 2,
                    ['F'] = close + spread / 2,
                }
            );
        }
        return days;
    }
}
