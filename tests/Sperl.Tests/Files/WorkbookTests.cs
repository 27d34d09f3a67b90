using System.IO.Compression;
using System.Text;
using Sperl.Files;

namespace Sperl.Tests;

/// <summary>Cells of workbooks that hold no value, and sheets that are mostly empty.</summary>
public sealed class WorkbookTests : Sandbox
{
    private const string Transitions = "state,action,next,probability,reward,time|a,stay,a,1,1,0|a,go,a,1,2,0";

    public static TheoryData<string, string> Faults =>
        new()
        {
            { """<c t="e"><v>#NUM!</v></c>""", "*row 3: * is the error '#NUM!'*" },
            { """<c t="e"><f>1/0</f><v>#DIV/0!</v></c>""", "*row 3: * is the error '#DIV/0!'*" },
            { """<c t="e"><v>#SPILL!</v></c>""", "*row 3: * is the error '#SPILL!'*" },
            { "<c><f>E2*2</f><v/></c>", "*row 3: * is a formula that was never computed*" },
            { """<c t="str"><f>E2*2</f></c>""", "*row 3: * is a formula that was never computed*" },
        };

    // faults.xls was written with xlwt, and faults.xlsx with XlsxWriter.
    [Theory]
    [InlineData("faults.xls")]
    [InlineData("faults.xlsx")]
    public void A_reward_without_a_value_is_refused_in_both_formats_and_an_error_among_notes_is_not(string name)
    {
        File.Copy(Repository.PathOf($"tests/Sperl.Tests/Files/Workbooks/{name}"), PathOf(name));
        string model = ModelNaming(name);

        Run("solve", model, "--sheet", "Error").ShouldRefuse("row 3: reward is the error '#NUM!'");
        Run("solve", model, "--sheet", "FormulaError").ShouldRefuse("row 3: reward is the error '#DIV/0!'");
        Run("solve", model, "--sheet", "Uncomputed").ShouldRefuse("row 3: reward is a formula that was never computed");
        ((double)Run("solve", model, "--sheet", "Sound", "--json").Json["startValue"]!).Should().Be(1);
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void Every_reader_refuses_a_cell_without_a_value_in_any_column_that_it_uses(string cell, string message)
    {
        Sheet(Transitions);
        var model = ModelFile.Read(ModelNaming("book.xlsx"));
        (string Table, Action<string> Read)[] readers =
        [
            (Transitions, _ => ModelFile.Read(PathOf("model.json"))),
            ("episode,time,state,action,reward,next|1,0,a,go,2,a|2,0,a,go,2,a", path => LogFile.Read(path, model)),
            ("id,time,state,action,count|1,0,a,go,1|2,0,a,go,1", path => ChoiceFile.Read(path, model)),
            ("asset,mean,A,B|A,0.1,0.04,0|B,0.1,0,0.04", path => MarketFile.Read(path, 12)),
        ];
        foreach (var (table, read) in readers)
        {
            string[] lines = table.Split('|');
            string[] last = lines[^1].Split(',');
            for (int column = 0; column < last.Length; column++)
            {
                string row = string.Join(',', last.Select((text, index) => index == column ? cell : text));
                Sheet($"{lines[0]}|{lines[1]}|{row}").Invoking(read).Should().Throw<InputFileException>().WithMessage(message);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_price_without_a_value_is_refused_even_if_its_whole_column_has_none(string cell, string message)
    {
        foreach (string other in new[] { "100", cell })
        {
            Sheet($"Date,A,B|2024-01-02,5,|2024-01-03,6,{cell}|2024-01-04,5,{other}|2024-01-05,6,{other}")
                .Invoking(path => PriceFile.Read(path))
                .Should()
                .Throw<InputFileException>()
                .WithMessage(message);
        }
    }

    [Fact]
    public void The_first_return_may_be_an_error_since_no_price_precedes_it()
    {
        string path = Sheet("""Date,A|2024-01,<c t="e"><v>#VALUE!</v></c>|2024-02,1%|2024-03,-2%|2024-04,3%""");

        var file = PriceFile.Read(path, new() { Returns = ReturnUnit.Percent });

        file.FirstDate.Should().Be(new DateOnly(2024, 2, 1));
        file.Warnings.Should().ContainMatch("*row 2*#VALUE!*");
    }

    [Fact]
    public void An_error_that_was_saved_as_text_names_no_state()
    {
        Write("moves.csv", "state,action,next\na,go,a\na,stay,#REF!\n");

        Run("solve", ModelNaming("moves.csv")).ShouldRefuse("row 3: next is the error '#REF!'");
    }

    [Fact]
    public void A_computed_formula_gives_its_value_even_if_that_is_zero_or_empty()
    {
        Sheet(
            """state,action,next,reward|a,x,a,<c><f>1+2</f><v>3</v></c>|a,y,a,<c><f>0</f><v>0</v></c>|a,z,a,<c t="str"><f>""</f><v></v></c>"""
        );

        var model = ModelFile.Read(ModelNaming("book.xlsx")).Model;

        model.Actions(0, "a").Select(action => model.Outcomes(0, "a", action)[0].Reward).Should().Equal(3, 0, 0);
    }

    [Fact]
    public void A_formatted_empty_cell_in_the_last_column_costs_no_memory()
    {
        string rows = string.Concat(Enumerable.Range(0, 500).Select(day => $"|{PriceLines.Weekday(day):O},100"));
        long Allocated(string header)
        {
            string path = Sheet(header + rows);
            long before = GC.GetAllocatedBytesForCurrentThread();
            PriceFile.Read(path).History.Dates.Should().HaveCount(500);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        long plain = Allocated("Date,A");

        Allocated("""Date,A,<c r="XFD1" s="1"/>""").Should().BeLessThan(2 * plain);
    }

    [Fact]
    public void Rich_text_is_joined_without_its_phonetic_guide_and_dates_may_count_from_1904()
    {
        const string Title = """<c t="inlineStr"><is><r><t>Fu</t></r><r><t>nd_x0031_</t></r><rPh><t>no</t></rPh></is></c>""";
        string rows = string.Concat(Enumerable.Range(43831, 3).Select(day => $"""|<c s="1"><v>{day}</v></c>,100"""));

        var file = PriceFile.Read(Sheet($"Date,{Title}{rows}", """<workbookPr date1904="1"/>"""));

        (file.History.Assets.Single(), file.FirstDate).Should().Be(("Fund1", new DateOnly(2024, 1, 2)));
    }

    [Fact]
    public void A_workbook_whose_number_was_changed_behind_its_checksum_is_refused()
    {
        byte[] bytes = File.ReadAllBytes(Sheet("Date,A|2024-01-02,100|2024-01-03,777|2024-01-04,99"));
        bytes[bytes.AsSpan().IndexOf("777"u8)] = (byte)'1';

        bytes
            .Invoking(book => PriceFile.Read(new MemoryStream(book)))
            .Should()
            .Throw<InputFileException>()
            .WithMessage("*checksum*");
    }

    private string ModelNaming(string table) =>
        Write(
            "model.json",
            $$"""{"horizon": 1, "start": "a", "criterion": {"type": "exponential", "delta": 1}, "transitions": "{{table}}"}"""
        );

    /// <summary>The least that makes an .xlsx file. A cell is text, or its own XML. Style 1 is a date.</summary>
    private string Sheet(string table, string settings = "")
    {
        static string Cell(string text) => text.StartsWith('<') ? text : $"""<c t="inlineStr"><is><t>{text}</t></is></c>""";
        var rows = table.Split('|').Select(row => $"<row>{string.Concat(row.Split(',').Select(Cell))}</row>");
        using var zip = new ZipArchive(File.Create(PathOf("book.xlsx")), ZipArchiveMode.Create);
        void Add(string name, string xml)
        {
            using var part = zip.CreateEntry(name, CompressionLevel.NoCompression).Open();
            part.Write(Encoding.UTF8.GetBytes(xml));
        }
        Add("xl/workbook.xml", $"""<workbook>{settings}<sheets><sheet name="S" sheetId="1"/></sheets></workbook>""");
        Add("xl/styles.xml", """<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>""");
        Add("xl/worksheets/sheet1.xml", $"<worksheet><sheetData>{string.Concat(rows)}</sheetData></worksheet>");
        return PathOf("book.xlsx");
    }
}
