using System.IO.Compression;
using System.Text;
using CsCheck;
using Sperl.Files;

namespace Sperl.Tests;

/// <summary>Tables in workbooks, archives and streams.</summary>
public sealed class ContainerTests : Sandbox
{
    private const string Prices = "Date,A\n2024-01-02,100\n2024-01-03,110\n2024-01-04,99\n";

    [Theory]
    [InlineData("book.xlsx")]
    [InlineData("book.xls")]
    public void A_workbook_gives_prices_and_transitions_from_the_sheet_that_has_them(string name)
    {
        File.Copy(Book(name), PathOf(name));
        string model = $$"""{"horizon": 1, "start": 1, "criterion": {"type": "hyperbolic", "k": 1}, "transitions": "{{name}}"}""";

        var prices = PriceFile.Read(PathOf(name), new() { DecimalMark = DecimalMark.Comma });
        var outcomes = ModelFile.Read(Write("m.json", model)).Model.Outcomes(0, "1", "go \"on\"");

        prices.History.Returns.Select(row => row.Single()).Should().Equal([0.2, -0.1], (a, b) => Math.Abs(a - b) < 1e-12);
        prices.Warnings.Should().ContainMatch("*read the sheet 'Prices'*ReadOptions.Sheet*");
        outcomes.Should().Equal(new Outcome<string>("1", 0.25, 1.125), new("2", 0.75));
        Run("portfolio", "--prices", PathOf(name), "--sheet", "other").ShouldRefuse("row 4: the price of B 'oops'");
        Run("portfolio", "--prices", PathOf(name), "--sheet", "none").ShouldRefuse("no sheet 'none'. It has About, Prices");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_damaged_workbook_gives_a_result_or_a_clear_message() =>
        Property.ForAll(
            Gen.Int,
            seed =>
            {
                var random = new Random(seed);
                byte[] bytes = File.ReadAllBytes(Book(seed % 2 == 0 ? "book.xls" : "book.xlsx"));
                for (int edit = 0; edit < 3; edit++)
                    bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
                File.WriteAllBytes(PathOf("book"), seed % 5 == 0 ? bytes[..random.Next(bytes.Length)] : bytes);

                var run = Run("portfolio", "--prices", PathOf("book"), "--method", "exact", "--periods", "1", "--json");

                if (run.Status == 0)
                    run.Json["policy"]!.AsArray().Should().ContainSingle();
                else
                    run.ShouldRefuse();
            },
            count: 200
        );

    [Fact]
    public void A_packed_table_is_unpacked_and_a_stream_stays_open()
    {
        var gzip = new MemoryStream();
        using (var packer = new GZipStream(gzip, CompressionMode.Compress, leaveOpen: true))
            packer.Write(Encoding.UTF8.GetBytes(Prices));
        gzip.Position = 0;
        using (var zip = ZipFile.Open(PathOf("p.zip"), ZipArchiveMode.Create))
            zip.CreateEntryFromFile(Write("p.csv", Prices), "p.csv");

        PriceFile.Read(gzip).ToString().Should().StartWith("2 returns from 2024-01-02 to 2024-01-04, 252 a year");
        PriceFile.Read(PathOf("p.zip")).ToString().Should().StartWith("2 returns from 2024-01-02");
        gzip.CanRead.Should().BeTrue();
    }

    private static string Book(string name) => Repository.PathOf($"tests/Sperl.Tests/Files/Workbooks/{name}");
}
