using Sperl.Files;
using static Sperl.Tests.PriceLines;

namespace Sperl.Tests;

/// <summary>The dates of price files, and which of their rows are used.</summary>
public sealed class PriceDateTests : Sandbox
{
    [Theory]
    [InlineData("Zeit,A|1704153600000,100|1704240000000,110|1704326400000,99", "2024-01-02", 252)]
    [InlineData("1704153600,100|1704240000,110|1704326400,99", "2024-01-02", 252)]
    [InlineData("timestamp,A|1704153600000000000,100|1704240000000000000,110|1704326400000000000,99", "2024-01-02", 252)]
    [InlineData("Jahr;Monat;A|2023;11;100|2023;12;110|2024;1;99", "2023-11-01", 12)]
    [InlineData("Month,Year,A|Nov,2023,100|Dec,2023,110|Jan,2024,99", "2023-11-01", 12)]
    [InlineData("y,m,d,A|2024,1,4,99|2024,1,3,110|2024,1,2,100", "2024-01-02", 252)]
    [InlineData("Year,Quarter,A|2023,1,100|2023,2,110|2023,3,99", "2023-01-01", 4)]
    [InlineData(",A|2023Q4,100|2024Q1,110|2024Q2,99", "2023-10-01", 4)]
    [InlineData("Date,A|1871.09,100|1871.1,110|1871.11,99", "1871-09-01", 12)]
    [InlineData("Year,Period,A|2023,M11,100|2023,M12,110|2024,M01,99", "2023-11-01", 12)]
    [InlineData("t,A|1.7041536e+12,100|1.70424e+12,110|1.7043264e+12,99", "2024-01-02", 252)]
    [InlineData("20240102 170000,100|20240103 170000,110|20240104 170000,99", "2024-01-02", 252)]
    [InlineData("Date;A|30 juin 2023;100|31 juil. 2023;110|31 août 2023;99", "2023-06-30", 12)]
    [InlineData("Fecha;A|2 de enero de 2024;100|3 de enero de 2024;110|4 de enero de 2024;99", "2024-01-02", 252)]
    [InlineData("An export||2024.01.02,00:00,100|2024.01.03,00:00,110|2024.01.04,00:00,99", "2024-01-02", 252)]
    [InlineData("A,|100,202311|110,202312|99,202401", "2023-11-01", 12)]
    [InlineData("In text||        Lo 10  Hi 10|202311 100 7|202312 110 9|202401  99 8", "2023-11-01", 12)]
    [InlineData("Date A|2024-01-02 100,0|2024-01-03 110,0|2024-01-04 99,0", "2024-01-02", 252)]
    [InlineData("Année,A|2021,100|2022,110|2023,99", "2021-12-31", 1)]
    [InlineData("日付,A|2024年1月2日,100|2024年1月3日,110|2024年1月4日,99", "2024-01-02", 252)]
    [InlineData(
        "Datum,Aktie,Kurs|2024-01-02,A,100|2024-01-02,B,1|2024-01-03,A,110|2024-01-03,B,2|2024-01-04,A,99|2024-01-04,B,3",
        "2024-01-02",
        252
    )]
    public void Dates_are_found_however_they_are_written(string lines, string first, int perYear)
    {
        var file = Read(lines.Split('|'));

        ($"{file.FirstDate:O}", file.PeriodsPerYear).Should().Be((first, perYear));
        file.History.Returns.Select(row => row[0]).Should().Equal([0.1, -0.1], (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Theory]
    [InlineData("MTWtF", 252)]
    [InlineData("sMTWt", 252)]
    [InlineData("MTWtFSs", 365)]
    [InlineData("MTWtFS", 313)]
    [InlineData("MWF", 157)]
    [InlineData("TF", 104)]
    public void The_rows_in_a_year_are_counted_whichever_days_the_week_has(string week, int perYear)
    {
        foreach (int days in new[] { 30, 45, 800 })
        {
            var dates = Enumerable.Range(0, days).Select(new DateOnly(2020, 1, 1).AddDays);
            var lines = dates.Where(date => week.Contains("sMTWtFS"[(int)date.DayOfWeek])).Select(date => Line(date, [5]));

            Read(["Date,A", .. lines]).PeriodsPerYear.Should().Be(perYear);
        }
    }

    [Fact]
    public void A_missing_return_drops_its_row_alone_and_from_and_to_include_their_ends()
    {
        string path = Write(
            "r.csv",
            "Made from some database, in 2024\n\n  Monthly\n,A,B\n202312,9,9\n202401,1,2\n202402,50,-99.99\n202403,-2,1\n202404,4,-1\n202405,7,7\n\n"
                + "  Equal weights\n,A,B\n202401,3,3\n"
        );

        var result = Run(
            "portfolio",
            "--prices",
            path,
            "--returns",
            "percent",
            "--from",
            "2024",
            "--to",
            "2024-04",
            "--assets",
            "A,B",
            "--shrinkage",
            "0.5",
            "--method",
            "exact",
            "--json"
        ).Json;

        Numbers(result["market"]!["mean"]!).Should().Equal([0.12, 0.08], (a, b) => Math.Abs(a - b) < 1e-12);
        result["prices"]!.ToJsonString().Should().ContainAll("2024-01-01", "2024-04-01", "\"droppedRows\":1");
    }

    [Theory]
    [InlineData("1.5|-2.5|0.5", ReturnUnit.Fraction, "row 3*loss of everything*ReturnUnit.Percent")]
    [InlineData("100|101|99", ReturnUnit.Percent, "row 2*look like prices")]
    public void Returns_in_the_wrong_unit_are_refused(string cells, ReturnUnit unit, string message) =>
        cells
            .Invoking(_ => Read(["A", .. cells.Split('|')], new() { Returns = unit, PeriodsPerYear = 12 }))
            .Should()
            .Throw<InputFileException>()
            .WithMessage($"*{message}*");

    [Fact]
    public void Young_assets_are_named_with_what_leaving_them_out_would_keep()
    {
        var lines = Enumerable
            .Range(0, 100)
            .Select(i => $"{Weekday(i):O},50,{(i < 90 ? "" : 60)},{(i < 90 ? "" : 70)},{(i < 50 ? "" : 80)}");

        Read(["Date,OLD,X,Y,Z", .. lines])
            .Warnings.Should()
            .ContainMatch(
                "*X has a value on only 10 of 100*Leaving out X, Y * 50 rows instead of 10; leaving out Z too would keep 100."
            );
    }
}
