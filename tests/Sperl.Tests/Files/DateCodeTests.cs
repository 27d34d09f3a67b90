using System.Globalization;
using Sperl.Files;
using static Sperl.Tests.PriceLines;

namespace Sperl.Tests;

/// <summary>Dates that only their title or their column explains.</summary>
public sealed class DateCodeTests
{
    [Theory]
    [InlineData("yyyyq", "{0}{1}")]
    [InlineData("yyyyq", "{0}{1}.0")]
    [InlineData("YYYYQQ", "{0}0{1}")]
    [InlineData("Quarter", "{0}.{1}")]
    [InlineData("qtr", "{0}-{1}")]
    [InlineData("date", "{0}{1}")]
    [InlineData("Date", "{0}:{1}")]
    [InlineData("Periode", "{0}{1}")]
    [InlineData("time", "{3}")]
    [InlineData("", "{0}:Q{1}")]
    [InlineData("", "{0}/q{1}")]
    [InlineData("", "{1}Q{2:00}")]
    [InlineData("", "Q{1}-{2:00}")]
    [InlineData("", "{1}Q {0}")]
    public void Quarters_are_read_in_any_code(string title, string format)
    {
        DateOnly[] dates = [.. Enumerable.Range(0, 14).Select(i => new DateOnly(1998, 4, 1).AddMonths(3 * i))];
        string Code(DateOnly date) =>
            string.Format(
                CultureInfo.InvariantCulture,
                format,
                date.Year,
                date.Month / 3 + 1,
                date.Year % 100,
                date.Year + date.Month / 3 / 4.0
            );

        var file = Read([$"{title},A", .. dates.Select(date => $"{Code(date)},5")]);

        file.History.Dates.Should().Equal(dates);
        file.PeriodsPerYear.Should().Be(4);
    }

    [Theory]
    [InlineData("<DATE>", "yyMMdd")]
    [InlineData("Date", "ddMMyy")]
    [InlineData("Date", "MMddyy")]
    [InlineData("yymmdd", "yyMMdd")]
    [InlineData("Tag", "yyMMdd")]
    [InlineData("Date", "yyMMdd'.0'")]
    [InlineData("Date", "yy-MM-dd")]
    [InlineData("Date", "yy/MM/dd")]
    [InlineData("Date", "yy.MM.dd")]
    [InlineData("Date", "dd/MM/yy")]
    [InlineData("Date", "MM/dd/yy")]
    [Trait("Category", "Slow")]
    public void Days_with_a_year_of_two_digits_are_read_in_any_order_and_decade(string title, string format)
    {
        foreach (int year in new[] { 1987, 1999, 2004, 2011, 2019, 2020, 2023 })
        {
            var days = Enumerable.Range(0, 70).Select(new DateOnly(year, 11, 20).AddDays);
            DateOnly[] dates = [.. days.Where(day => day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday))];
            var rows = dates.Select(date => $"{date.ToString(format, CultureInfo.InvariantCulture)};5");

            Read([$"{title};A", .. rows]).History.Dates.Should().Equal(dates);
            Read([$"{title};A", .. rows.Reverse()]).History.Dates.Should().Equal(dates);
        }
    }

    [Fact]
    public void Six_digits_that_fit_both_orders_are_refused_until_the_order_is_given()
    {
        string[] lines = ["Date,A", "230116,5", "230117,6", "230118,7"];

        lines.Invoking(table => Read(table)).Should().Throw<InputFileException>().WithMessage("*row 2*year first or last*");
        Read(lines, new() { DateOrder = DateOrder.Ymd }).FirstDate.Should().Be(new DateOnly(2023, 1, 16));
        Read(lines, new() { DateOrder = DateOrder.Dmy }).FirstDate.Should().Be(new DateOnly(2016, 1, 23));
    }

    [Fact]
    public void A_faulty_month_is_refused_and_does_not_turn_its_column_into_days()
    {
        var months = Enumerable.Range(0, 24).Select(i => $"{2001 + i / 12}{(i == 5 ? 13 : i % 12 + 1):00},5");

        months
            .Prepend("Date,A")
            .Invoking(table => Read(table))
            .Should()
            .Throw<InputFileException>()
            .WithMessage("*row 7*'200113'*");
    }
}
