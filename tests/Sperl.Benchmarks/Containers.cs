using System.IO.Compression;
using Sperl.Files;
using static System.FormattableString;
using static Sperl.Benchmarks.Measure;

namespace Sperl.Benchmarks;

/// <summary>What it costs to read the same prices from a gzip file, and from a workbook with a stray format.</summary>
internal static class Containers
{
    [Suite("files")]
    public static void Run()
    {
        var folder = Directory.CreateTempSubdirectory("sperl-benchmark-");
        string PathOf(string name) => Path.Combine(folder.FullName, name);
        try
        {
            File.WriteAllLines(PathOf("p.csv"), Rows(200_000).Select(row => string.Join(',', row)));
            using (var gzip = new GZipStream(File.Create(PathOf("p.csv.gz")), CompressionLevel.Optimal))
                gzip.Write(File.ReadAllBytes(PathOf("p.csv")));
            WriteWorkbook(PathOf("plain.xlsx"), "");
            WriteWorkbook(PathOf("stray.xlsx"), """<c r="XFD1" s="1"/>""");

            Header("File", "Time over the plain file's", "Bytes allocated over the plain file's");
            Compare("200,000 rows in gzip", PathOf("p.csv.gz"), PathOf("p.csv"));
            Compare("A workbook of 10,000 rows with a format at XFD1", PathOf("stray.xlsx"), PathOf("plain.xlsx"));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Compare(string title, string path, string plain)
    {
        static double Allocated(string file)
        {
            long before = GC.GetTotalAllocatedBytes(precise: true);
            PriceFile.Read(file);
            return GC.GetTotalAllocatedBytes(precise: true) - before;
        }
        var (seconds, plainSeconds) = InTurn(
            () => Seconds(() => PriceFile.Read(path)),
            () => Seconds(() => PriceFile.Read(plain))
        );
        Row(title, $"{seconds / plainSeconds:F2}", $"{Allocated(path) / Allocated(plain):F2}");
    }

    private static IEnumerable<string[]> Rows(int count)
    {
        var random = new Random(1);
        double price = 100;
        yield return ["Date", "A"];
        for (int day = 0; day < count; day++)
        {
            price *= 1 + 0.01 * (random.NextDouble() - 0.5);
            yield return [$"{new DateOnly(1900, 1, 1).AddDays(day):O}", Invariant($"{price}")];
        }
    }

    private static void WriteWorkbook(string path, string endOfFirstRow)
    {
        static string Cells(string[] row) => string.Concat(row.Select(cell => $"""<c t="str"><v>{cell}</v></c>"""));
        var rows = Rows(10_000).Select((row, index) => $"<row>{Cells(row)}{(index == 0 ? endOfFirstRow : "")}</row>");
        using var zip = ZipFile.Open(path, ZipArchiveMode.Create);
        void Add(string name, string xml)
        {
            using var part = new StreamWriter(zip.CreateEntry(name).Open());
            part.Write(xml);
        }
        Add("xl/workbook.xml", """<workbook><sheets><sheet name="Prices" sheetId="1"/></sheets></workbook>""");
        Add("xl/worksheets/sheet1.xml", $"<worksheet><sheetData>{string.Concat(rows)}</sheetData></worksheet>");
    }
}
