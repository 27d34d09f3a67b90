using Sperl.Files;
using static Sperl.Tests.PriceLines;

namespace Sperl.Tests;

/// <summary>
/// Made-up files in the layouts of data vendors. In each, the first asset gains 10 % and then loses 10 %, and the second, if there
/// is one, gains 20 % and then loses 50 %.
/// </summary>
public sealed class VendorLayoutTests : Sandbox
{
    // SOUTH begins a day earlier, and has a day that NORTH lacks.
    private const string Ragged =
        "2024-01-16,100,,2024-01-15,7|2024-01-17,110,,2024-01-16,50|2024-01-19,99,,2024-01-17,60|,,,2024-01-18,1|,,,2024-01-19,30";

    private const string Closes = "2024-01-02,100,7,50,8|2024-01-03,110,7,60,9|2024-01-04,99,8,30,7";

    private const string Shiller =
        "Made-up market data,,,,,|,,,,,Real|,S&P,,Long,,Total|,Comp.,Date,Interest,Real,Return|Date,P,Fraction,Rate GS10,Price,Price|"
        + "1871.09,4.4,1871.71,5.3,100,50|1871.1,4.6,1871.79,5.3,110,60|1871.11,4.5,1871.88,5.4,99,30|,Nov price is a close,,,,";

    private const string Renamed =
        "PERMNO,date,TICKER,PRC|1,20240102,OLD,100|1,20240103,NEW,110|1,20240104,NEW,-99|2,20240102,B,50|2,20240103,,60|2,20240104,OLD,30";

    [Theory]
    [InlineData("Date,NORTH,,Date,SOUTH")]
    [InlineData("Date,NORTH,Unnamed: 2,Date.1,SOUTH")]
    [InlineData("Datum,NORTH,,Tag,SOUTH")]
    [InlineData(",NORTH,,,SOUTH")]
    [InlineData("NORTH,,,SOUTH,")]
    [InlineData("NORTH,PX_LAST,,SOUTH,PX_LAST")]
    [InlineData("NORTH,,,SOUTH,|Date,PX_LAST,,Date,PX_LAST")]
    [InlineData("NORTH,,,SOUTH,|Date,Close,,Date.1,Close.1")]
    [InlineData(",NORTH,,,SOUTH|Timestamp,TRDPRC_1,,Timestamp,TRDPRC_1")]
    [InlineData("NORTH,,,SOUTH,|Date,FUND_NET_ASSET_VAL,,Date,FUND_NET_ASSET_VAL")]
    [InlineData(
        "Security,NORTH,,Security,SOUTH|Start Date,1/16/2024,,Start Date,1/15/2024|Currency,USD,,Currency,EUR||Date,PX_LAST,,Date,PX_LAST"
    )]
    public void Tables_side_by_side_are_matched_by_date_under_any_heading(string heading)
    {
        string[] rows = Ragged.Split('|');
        string Serial(string row) => row.Replace("2024-01-1", "4530", StringComparison.Ordinal);
        string Unparted(string row) => string.Join(',', row.Split(',').Where((_, column) => column != 2));

        Expect([.. heading.Split('|'), .. rows], "NORTH,SOUTH");
        Expect([.. heading.Split('|'), .. rows.Reverse()], "NORTH,SOUTH");
        Expect([.. heading.Split('|'), .. rows.Select(Serial)], "NORTH,SOUTH");
        Expect([.. heading.Split('|'), .. rows.Select(row => row.Replace(",,,", "#N/A,#N/A,,"))], "NORTH,SOUTH");
        Expect([.. heading.Split('|'), .. rows.Select(row => row.Replace(",,,", ",closed,,"))], "NORTH,SOUTH");
        Expect(heading.Split('|').Concat(rows).Select(Unparted), "NORTH,SOUTH");
        Expect([.. heading.Split('|'), .. rows], "NORTH,SOUTH", new() { Assets = ["north", "SOUTH"] });
    }

    [Theory]
    [InlineData("column 2,column 5", Ragged)]
    [InlineData(
        "A,B",
        "A,Date,B,Date|100,2024-01-02,7,2024-01-01|110,2024-01-03,50,2024-01-02|99,2024-01-04,60,2024-01-03|,,30,2024-01-04"
    )]
    [InlineData(
        "A,B",
        "Date,A,Date,B|,,2024-01-01,7|2024-01-02,100,2024-01-02,50|2024-01-03,110,2024-01-03,60|2024-01-04,99,2024-01-04,30"
    )]
    [InlineData(
        "A,B",
        "Year,Month,A,Year,Month,B|2023,11,100,2023,10,7|2023,12,110,2023,11,50|2024,1,99,2023,12,60|,,,2024,1,30"
    )]
    [InlineData(
        "A,B",
        "Ticker,Date,Close,Ticker,Date,Close|A,2024-01-02,100,B,2024-01-01,7|A,2024-01-03,110,B,2024-01-02,50|A,2024-01-04,99,B,2024-01-03,60|,,,B,2024-01-04,30"
    )]
    [InlineData(
        "A,B",
        "A,,,B,,|Date,PX_LAST,PX_VOLUME,Date,PX_VOLUME,PX_LAST|2024-01-02,100,5,2024-01-04,5,30|2024-01-03,110,6,2024-01-03,6,60|2024-01-04,99,7,2024-01-02,7,50"
    )]
    [InlineData(
        "A,B",
        "Start Date,1/2/2024|End Date,||,A,,B,|,Last Price,Volume,Last Price,Volume|Dates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME|"
            + Closes
    )]
    [InlineData("A,B", "Date,A,A,B,B|,Close,Volume,Close,Volume|" + Closes)]
    [InlineData(
        "A,B",
        "Price,Close,,Volume,|Ticker,A,B,A,B|Date,,,,|2024-01-02,100,50,1,1|2024-01-03,110,60,1,1|2024-01-04,99,30,1,1"
    )]
    [InlineData(
        "@A(RI),@B(RI)",
        "Start,02/01/2024|Name,ALPHA,BETA|Code,@A(RI),@B(RI)|CURRENCY,U$,U$|2024-01,100,50|2024-02,110,60|2024-03,99,30"
    )]
    [InlineData("Stock Index,Bond Index", ",Stock,Bond|Date,Index,Index|2024-01,100,50|2024-02,110,60|2024-03,99,30")]
    [InlineData("FUND", "Date,FUND|2024-01-02,10.5|2024-01-03,11.55|2024-01-04,10.395|2024-01-02,10.5|2024-01-03,11.55")]
    [InlineData("NEW,OLD", Renamed)]
    [InlineData(
        "X (7-01),X (7-02)",
        "gvkey,iid,datadate,conm,prccd|7,01,20240102,X,100|7,02,20240102,X,50|7,01,20240103,X,110|7,02,20240103,X,60|7,01,20240104,X,99|7,02,20240104,X,30"
    )]
    [InlineData(
        "N,B",
        "date,ticker,isin,close|2024-01-02,A,US1,100|2024-01-02,B,US2,50|2024-01-03,N,US1,110|2024-01-03,B,US2,60|2024-01-04,N,US1,99|2024-01-04,B,US2,30"
    )]
    [InlineData(
        "A,B",
        "id,date,ticker,cusip,close|1,2024-01-02,A,x,100|2,2024-01-02,B,y,50|3,2024-01-03,A,z,110|4,2024-01-03,B,y,60|5,2024-01-04,A,z,99|6,2024-01-04,B,y,30"
    )]
    [InlineData(
        "11,12",
        "fund_id,date,nav|11,2024-01-02,100|12,2024-01-02,50|11,2024-01-03,110|12,2024-01-03,60|11,2024-01-04,99|12,2024-01-04,30"
    )]
    [InlineData("10001", "PERMNO,DlyCalDt,DlyPrc,DlyVol|10001,2024-01-02,100,5|10001,2024-01-03,110,6|10001,2024-01-04,99,7")]
    [InlineData(
        "Last",
        "Date,Open,High,Low,Last,Close|2024-01-02,99,101,98,100,5000|2024-01-03,105,111,104,110,9000|2024-01-04,99,101,98,99,700"
    )]
    [InlineData(
        "Close",
        "Date,Close,Record date,Dividend|2024-01-02,100,2023-03-01,1|2024-01-03,110,2023-06-01,1.5|2024-01-04,99,,"
    )]
    [InlineData(
        "Close",
        "Open time,Open,Close,Close time,Trades|1704153600000,1,100,1704239999999,5|1704240000000,1,110,1704326399999,6|1704326400000,1,99,1704412799999,7"
    )]
    [InlineData(
        "Close",
        "Price History|High,110,03-Jan-2024|Low,99,04-Jan-2024|Avg,103||Exchange Date,Close,Open|04-Jan-2024,99,1|03-Jan-2024,110,1|02-Jan-2024,100,1"
    )]
    public void A_vendors_layout_is_read_without_options(string assets, string lines) => Expect(lines.Split('|'), assets);

    [Theory]
    [InlineData("16:00")]
    [InlineData("4:00 PM ET")]
    [InlineData("15:59:58")]
    [InlineData("10.32 am")]
    [InlineData("16:00:00.000-05:00")]
    [InlineData("Today")]
    [InlineData("live")]
    [InlineData("#NAME?")]
    public void A_live_quote_above_or_below_the_history_is_left_out_with_a_warning(string time)
    {
        string[] history = ["2024/01/04,99", "2024/01/03,110", "2024/01/02,100"];

        Expect(["Date,A", $"{time},98", .. history], "A").Warnings.Should().ContainMatch("*row 2: left out*no date*");
        Expect(["Tag,A", $"{time},98.5", .. history], "A").Warnings.Should().ContainMatch("*row 2: left out*no date*");
        Expect(["Date,A", .. history.Reverse(), $"{time},98"], "A").Warnings.Should().ContainMatch("*row 5: left out*no date*");
    }

    [Fact]
    public void Each_column_under_stacked_titles_can_be_chosen()
    {
        string[] lines = Shiller.Split('|');

        Expect(lines, "Real Price,Real Total Return Price", new() { Assets = ["real price", "Real Total Return Price"] });
        Expect(lines, "column 5,Total Return Price", new() { Assets = ["column 5", "Total Return Price"] });
        Read(lines, new() { Assets = ["P", "S&P Comp."] }).History.Returns[0].Should().Equal(4.6 / 4.4 - 1, 4.6 / 4.4 - 1);
        Expect(lines, "Price", new() { Assets = ["Price"] })
            .Warnings.Should()
            .ContainMatch("*'Real Price', 'Real Total Return Price'*");
        Expect(lines, "Real Price").Warnings.Should().ContainMatch("*left out 'S&P Comp. P'*");
        Refusal(lines, new() { Assets = ["Gold"] })
            .Should()
            .Contain("Long Interest Rate GS10, Real Price, Real Total Return Price");
    }

    [Fact]
    public void An_asset_of_a_long_table_is_chosen_by_its_latest_ticker_an_earlier_one_or_its_identifier()
    {
        Expect(Renamed.Split('|'), "NEW,OLD", new() { Assets = ["1", "B"] });
        Expect(Renamed.Split('|'), "NEW,OLD", new() { Assets = ["NEW", "OLD"] });
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_flags_say_what_each_column_of_a_long_table_is()
    {
        const string Table = """
            update date,tag,nr,name,alt,wert
            2024-02-01,2024-01-02,1,x,5,100
            2024-02-01,2024-01-03,1,x,6,110
            2024-02-01,2024-01-04,1,x,7,99
            2024-02-01,2024-01-02,2,x,5,50
            2024-02-01,2024-01-03,2,x,6,60
            2024-02-01,2024-01-04,2,x,7,66
            """;
        string[] command = ["portfolio", "--method", "exact", "--json", "--shrinkage", "0.5", "--prices", Write("p.csv", Table)];

        var run = Run([.. command, "--date-column", "tag", "--id-column", "nr", "--value-column", "Wert"]);

        run.Json["market"]!["assets"]!.AsArray().Select(asset => (string)asset!).Should().Equal("1", "2");
        Numbers(run.Json["market"]!["mean"]!).Should().Equal([0, 252 * 0.15], (a, b) => Math.Abs(a - b) < 1e-9);
        Run([.. command, "--date-column", "day"]).ShouldRefuse("no column 'day' with dates");
        Run([.. command, "--date-column", "tag", "--id-column", "isin"]).ShouldRefuse("no column 'isin'", "nr, name");
        Run([.. command, "--date-column", "tag", "--value-column", "wert"]).ShouldRefuse("on the same date", "--id-column");
        Run([.. command, "--id-column", " "]).ShouldRefuse("--id-column names no column");
    }

    [Theory]
    [InlineData("A,B", "Date,A.Open,A.Close,B.Open,B.Close|" + Closes)]
    [InlineData("A,B", ",A,A,B,B|Date,Open,Close,Open,Close|" + Closes)]
    [InlineData("Open", "Date,Open,Close,High,Low|" + Closes)]
    public void The_value_column_chooses_the_field_in_every_layout(string assets, string lines) =>
        Expect(lines.Split('|'), assets, new() { ValueColumn = "open" });

    [Theory]
    [InlineData("A B|100 50|110 60|99 30")]
    [InlineData("   A      B|100.0   50.0|110.0   60.0| 99.0   30.0")]
    [InlineData("A B|100,0 50,0|110,0 60,0|99,0 30,0")]
    [InlineData("\"A\" \"B\"|\"1\" 100 50|\"2\" 110 60|\"3\" 99 30")]
    [InlineData("     A   B|0  100  50|1  110  60|2   99  30")]
    [InlineData("# A B|1.0e+02 5.0e+01|1.1e+02 6.0e+01|9.9e+01 3.0e+01")]
    [InlineData("A, B|100, 50|110, 60|99, 30")]
    public void Columns_parted_by_spaces_need_no_dates(string lines) =>
        Expect(lines.Split('|'), "A,B", new() { PeriodsPerYear = 12 });

    [Fact]
    public void Spaces_that_group_thousands_part_no_columns() =>
        Expect(["A", "1 000,0", "1 100,0", "990,0"], "A", new() { PeriodsPerYear = 12 });

    [Theory]
    [InlineData(",2024-01-02,2024-01-03,2024-01-04|A,5,6,5|B,7,8,7|C,1,2,1", "Transpose")]
    [InlineData("Fund A Fund B|1.0123 1.0456|1.0234 1.0567|1.0345 1.0678", "the header has 1")]
    public void A_table_whose_columns_cannot_be_placed_is_refused(string lines, string message) =>
        Refusal(lines.Split('|'), new() { PeriodsPerYear = 12 }).Should().Contain(message);

    private static string Refusal(string[] lines, PriceFileOptions options) =>
        lines.Invoking(table => Read(table, options)).Should().Throw<InputFileException>().Which.Message;

    private static PriceFile Expect(IEnumerable<string> lines, string assets, PriceFileOptions? options = null)
    {
        var file = Read(lines, options);
        double[] expected = assets.Contains(',') ? [0.1, 0.2, -0.1, -0.5] : [0.1, -0.1];
        string.Join(',', file.History.Assets).Should().Be(assets, string.Join('|', lines));
        file.History.Returns.SelectMany(row => row).Should().Equal(expected, (a, b) => Math.Abs(a - b) < 1e-12);
        return file;
    }
}
