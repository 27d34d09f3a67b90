using System.Globalization;
using CsCheck;
using Sperl.Files;

namespace Sperl.Tests;

public sealed class PriceFileTests : Sandbox
{
    private static readonly string[] DateFormats =
    [
        "yyyy-MM-dd",
        "yyyy-MM-dd'T23:30:00-05:00'",
        "yyyy-MM-dd' 00:00:00Z'",
        "yyyy/M/d",
        "M/d/yyyy",
        "dd/MM/yyyy",
        "d.M.yy",
        "yyyyMMdd",
        "MMM d, yyyy",
        "d MMMM yyyy",
        "dd-MMM-yy",
        "dddd, MMMM d, yyyy",
        "MM/dd/yy' 4:00 PM'",
    ];

    [Fact]
    [Trait("Category", "Slow")]
    public void A_table_written_in_any_of_the_usual_forms_reads_back_the_same() =>
        Property.ForAll(
            Gen.Select(
                Spelling.Any,
                Gen.OneOf(DateFormats),
                Gen.OneOf("0.00", "#,##0.00", "$#,##0.00", "0.00 €", "0.000000E+00"),
                Gen.OneOf("", "null", "NA", "#N/A", "."),
                Gen.Bool,
                Gen.Int[95_000, 105_000].Array[16]
            ),
            sample =>
            {
                var (spelling, dates, numbers, missing, newestFirst, cents) = sample;
                var days = cents
                    .Select((price, day) => (Date: new DateOnly(1999, 12, 24).AddDays(day), Price: price / 100.0))
                    .ToList();
                var rows = days.Select(
                    (day, i) =>
                        new[]
                        {
                            day.Date.ToString(dates, CultureInfo.InvariantCulture),
                            i == 0 ? missing : spelling.Number(day.Price, numbers),
                        }
                );

                var file = PriceFile.Read(
                    Write("p.csv", spelling.Table(["Date", "CAFÉ"], newestFirst ? rows.Reverse() : rows), spelling.Text)
                );

                (file.History.Assets.Single(), file.DroppedRows).Should().Be(("CAFÉ", 1));
                file.History.Dates.Should().Equal(days.Skip(1).Select(day => day.Date));
                MeansOf(file)[0]
                    .Should()
                    .BeApproximately(days.Skip(1).Zip(days.Skip(2), (a, b) => b.Price / a.Price - 1).Average(), 1e-12);
            },
            count: 300
        );

    [Theory]
    [InlineData(
        "Adj Close",
        "Date,Open,High,Low,Close,Adj Close,Volume|2024-01-02,1,1,1,7,100,5|2024-01-03,1,1,1,8,110,5|2024-01-04,1,1,1,9,99,5"
    )]
    [InlineData(
        "MSFT",
        "Price,Close,High,Low,Open,Volume|Ticker,MSFT,MSFT,MSFT,MSFT,MSFT|Date,,,,,|2024-01-02,100,1,1,1,5|2024-01-03,110,1,1,1,5|2024-01-04,99,1,1,1,5"
    )]
    [InlineData(
        "A,B",
        "Price,Close,Close,Volume,Volume|Ticker,A,B,A,B|Date,,,,|2024-01-01,,7,1,1|2024-01-02,100,5,1,1|2024-01-03,110,5,1,1|2024-01-04,99,6,1,1"
    )]
    [InlineData(
        "A,B",
        "Ticker,A,A,B,B|Price,Open,Close,Open,Close|Date,,,,|2024-01-02,1,100,1,5|2024-01-03,1,110,1,5|2024-01-04,1,99,1,6"
    )]
    [InlineData(
        "Close/Last",
        "Date,Close/Last,Volume,Open,High,Low|01/17/2024,$99.00,5,$1,$1,$1|01/16/2024,$110.00,5,$1,$1,$1|01/12/2024,$100.00,5,$1,$1,$1"
    )]
    [InlineData(
        "Price",
        "\"Date\",\"Price\",\"Open\",\"High\",\"Low\",\"Vol.\",\"Change "
            + "%\"|\"01/17/2024\",\"990.0\",\"1\",\"1\",\"1\",\"1.2M\",\"-10%\"|"
            + "\"01/16/2024\",\"1,100.0\",\"1\",\"1\",\"1\",\"\",\"10%\"|\"01/12/2024\",\"1,000.0\",\"1\",\"1\",\"1\",\"3K\",\"0%\""
    )]
    [InlineData(
        "A,B",
        "ticker,date,price|A,2024-01-02,100|A,2024-01-03,110|A,2024-01-04,99|B,2024-01-04,6|B,2024-01-03,5|B,2024-01-02,5|B,2024-01-01,9"
    )]
    [InlineData("A", ",A.Open,A.Close,A.Adjusted|2024-01-02,1,7,100|2024-01-03,1,8,110|2024-01-04,1,9,99")]
    [InlineData("HD,LOW", "Date,HD,LOW,Note|2024-01-02,100,5,x|2024-01-03,110,5,|2024-01-03,110,5,|2024-01-04,99,6,y|Source: us")]
    [InlineData("A", "Date,A|-,USD|2024-01-02,100|2024-01-03,110|2024-01-04,99")]
    public void Vendors_layouts_give_the_right_column(string assets, string lines)
    {
        var file = Read(lines);

        string.Join(',', file.History.Assets).Should().Be(assets);
        file.History.Returns.Select(row => row[0]).Should().Equal([0.1, -0.1], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Theory]
    [InlineData(1, true, 365)]
    [InlineData(1, false, 252)]
    [InlineData(7, true, 52)]
    [InlineData(30, true, 12)]
    [InlineData(91, true, 4)]
    [InlineData(365, true, 1)]
    [InlineData(15, true, 24)]
    public void The_frequency_comes_from_the_dates(int days, bool weekends, int perYear)
    {
        var dates = Enumerable
            .Range(0, 20)
            .Select(i => new DateOnly(2001, 1, 1).AddDays(i * days))
            .Where(date => weekends || date.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday));

        Read("Date,A|" + string.Join('|', dates.Select(date => $"{date:O},5"))).PeriodsPerYear.Should().Be(perYear);
    }

    [Fact]
    public void Monthly_dates_that_never_pass_the_twelfth_are_settled_by_their_spacing() =>
        Read("Date,A|01/11/2020,5|01/12/2020,5|01/01/2021,6|01/02/2021,5")
            .History.Dates[0]
            .Should()
            .Be(new DateOnly(2020, 11, 1));

    [Theory]
    [InlineData("Date,A|01/02/2024,5|01/03/2024,6|01/04/2024,5", "--date-order", "mdy", 0.2 - 1 / 6.0)]
    [InlineData("Date;A|2024-01-02;800|2024-01-03;1.000|2024-01-04;900", "--decimal", "comma", 0.25 - 0.1)]
    [Trait("Category", "Slow")]
    public void An_ambiguous_file_names_the_flag_that_settles_it(string lines, string flag, string value, double sumOfReturns)
    {
        string[] command = ["portfolio", "--method", "exact", "--json", "--prices", Write("p.csv", lines.Replace('|', '\n'))];

        Run(command).ShouldRefuse("p.csv, row ", $"{flag} {value}");
        ((double)Run([.. command, flag, value]).Json["market"]!["mean"]![0]!)
            .Should()
            .BeApproximately(252 * sumOfReturns / 2, 1e-9);
    }

    [Theory]
    [InlineData("Date,A|2024-01-02,5||2024-01-03,0|2024-01-04,5", "row 4: A is '0', but a price must be above zero")]
    [InlineData("Date,A|2024-01-02,5|2024-01-03,(5.5)|2024-01-04,5", "row 3: A is '(5.5)'")]
    [InlineData("Date,A|2024-01-02,0.01|2024-01-03,-0.02|2024-01-04,0.005", "row 3: A is '-0.02'. These look like returns")]
    [InlineData("Date,A|2024-01-02,1%|2024-01-03,2%|2024-01-04,1%", "row 2: A is '1%', which is a return")]
    [InlineData(
        "Date,A|2024-01-02,5|2024-01-03,6|2024-01-02,7",
        "row 4: A is '7' on 2024-01-02, but '5' on the same date in row 2"
    )]
    [InlineData("Date,A|2024-01-02,5|2024-01-03,6", "row 3: too few rows: 2 dates")]
    [InlineData("Date,A|2024-01-02,5|2024-01-03,6x|2024-01-04,5", "row 3: the price of A '6x' is not a number")]
    [InlineData("Date,A|2024-01-02,5|2024-02-30,6|2024-03-04,5", "row 3: '2024-02-30' is not a date")]
    [InlineData(
        "Date,A|13/01/2024,5|01/14/2024,6|01/15/2024,5",
        "row 3: '01/14/2024' has the month first, but '13/01/2024' in row 2"
    )]
    [InlineData("Date,A|2024-01-02,999.5|2024-01-03,1,000.5|2024-01-04,5", "row 3: '000.5' is in column 3")]
    [InlineData("Date,A,Note|2024-01-02,5,|2024-01-03,6,\"oops|2024-01-04,5,", "row 3: a quotation mark is never closed")]
    [InlineData("A|5|6|5", "row 2: found no date in '5'. If the rows are evenly spaced")]
    [InlineData("Date,Open,High,Low|2024-01-02,5,5,5", "row 1: none of the columns")]
    [InlineData("Date,A,B|2024-01-02,5,5|2024-01-03,6,6|2024-01-04,5,5|2024-01-05,7,7", "B is a combination of A")]
    [InlineData("PK\u0003\u0004xl/workbook.xml", "damaged workbook or archive")]
    [InlineData("", "is empty")]
    public void What_cannot_be_prices_is_refused_with_file_row_and_value(string lines, string message) =>
        Run("portfolio", "--prices", Write("p.csv", lines.Replace('|', '\n'))).ShouldRefuse("p.csv", message);

    [Fact]
    public void Gross_returns_and_an_unknown_asset_are_refused()
    {
        string gross =
            "Date,A,B\n"
            + string.Join(
                '\n',
                Histories
                    .Returns(200, 1)
                    .Select(
                        (row, day) => FormattableString.Invariant($"{new DateOnly(2020, 1, 1).AddDays(day):O},{1 + row[0]},1")
                    )
            );

        Run("portfolio", "--prices", Write("p.csv", gross)).ShouldRefuse("like gross returns");
        Run("portfolio", "--prices", PathOf("p.csv"), "--assets", "C").ShouldRefuse("no asset 'C'. It has A, B.");
    }

    [Fact]
    public void A_split_and_a_long_gap_get_warnings()
    {
        Read("Date,A|2024-01-02,100|2024-01-03,101|2024-01-04,50|2024-01-05,51|2024-03-05,50")
            .Warnings.Should()
            .HaveCount(2)
            .And.ContainMatch("*A jumps from 101 to 50 on 2024-01-04 (row 4)*split*")
            .And.ContainMatch("*gap of 60 days after 2024-01-05*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_mutated_price_file_gives_a_result_or_one_clear_line() =>
        Property.ForAll(
            Gen.Int,
            seed =>
            {
                File.WriteAllBytes(
                    PathOf("p.csv"),
                    Spelling.Mutate(
                        seed % 2 == 0
                            ? "Date,A,B\n01/12/2024,\"1,000.5\",5\n01/15/2024,990,6\n01/16/2024,995.25,5.5\n01/17/2024,999,7\n01/18/2024,980,6.5\n"
                            : "Price;Close;Open\nTicker;A;A\nDate;;\n2024-01-02;1,5;1\n2024-01-03;1,6;1\n2024-01-04;1,4;1\n20240105;1,7;1\n",
                        seed
                    )
                );

                var run = Run("portfolio", "--prices", PathOf("p.csv"), "--method", "exact", "--periods", "2", "--json");

                if (run.Status == 0)
                    run.Json["policy"]!.AsArray().Should().HaveCount(2);
                else
                    run.ShouldRefuse();
            },
            count: 500
        );

    private static Vec MeansOf(PriceFile file) => Sperl.Portfolio.Market.Resampled(file.History, 1).Mean;

    private PriceFile Read(string lines) => PriceFile.Read(Write("p.csv", lines.Replace('|', '\n')));
}
