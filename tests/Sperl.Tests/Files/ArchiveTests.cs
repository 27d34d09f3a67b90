using System.IO.Compression;
using System.Text;
using Sperl.Files;

namespace Sperl.Tests;

/// <summary>Packed files that are damaged, joined or large.</summary>
public sealed class ArchiveTests : Sandbox
{
    private static readonly string Prices = string.Concat(
        Enumerable.Range(0, 30).Select(day => $"{PriceLines.Weekday(day):O},{100 + day % 7}\n").Prepend("Date,A\n")
    );

    [Theory]
    [InlineData(CompressionLevel.Optimal)]
    [InlineData(CompressionLevel.NoCompression)]
    public void A_gzip_file_is_refused_wherever_it_breaks_off(CompressionLevel level)
    {
        byte[] first = Gzip(Prices[..100], level);
        byte[] whole = [.. first, .. Gzip(Prices[100..], level)];

        foreach (int length in Enumerable.Range(2, whole.Length - 2).Where(length => length != first.Length))
            whole[..length].Invoking(Read).Should().Throw<InputFileException>($"it has {length} bytes").WithMessage("*damaged*");
    }

    [Fact]
    public void A_gzip_file_of_several_members_or_with_padding_is_read_whole()
    {
        Read([.. Gzip(Prices[..100]), .. Gzip(Prices[100..])]).History.Dates.Should().HaveCount(30);
        Read([.. Gzip(Prices), .. new byte[512]]).History.Dates.Should().HaveCount(30);
    }

    [Fact]
    public void A_digit_that_changed_in_a_zip_or_gzip_file_is_noticed()
    {
        var zipped = new MemoryStream();
        using (var zip = new ZipArchive(zipped, ZipArchiveMode.Create))
        using (var entry = zip.CreateEntry("p.csv", CompressionLevel.NoCompression).Open())
            entry.Write(Encoding.UTF8.GetBytes(Prices));

        foreach (byte[] packed in new[] { zipped.ToArray(), Gzip(Prices, CompressionLevel.NoCompression) })
        {
            Read(packed).History.Dates.Should().HaveCount(30);
            packed[packed.AsSpan().IndexOf(",105"u8) + 3] = (byte)'6';
            packed.Invoking(Read).Should().Throw<InputFileException>().WithMessage("*damaged*");
        }
    }

    [Fact]
    public void A_gzip_file_is_not_unpacked_into_memory()
    {
        const int Bytes = 20_000_000;
        File.WriteAllBytes(PathOf("big.gz"), Gzip(new string('x', Bytes), CompressionLevel.Fastest));
        long before = GC.GetAllocatedBytesForCurrentThread();

        var file = InputFile.Of(PathOf("big.gz"), new FileLimit(100, 1), new ReadContext(new(), default));

        (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(Bytes / 10);
        file.Survey.Length.Should().Be(Bytes);
        PathOf("big.gz")
            .Invoking(path => InputFile.Of(path, new FileLimit(10, 1), new ReadContext(new(), default)))
            .Should()
            .Throw<InputFileException>()
            .WithMessage("*unpacked, has more than 10 MB*");
    }

    [Theory]
    [InlineData(3)]
    [InlineData(5000)]
    public void Reading_ahead_passes_on_every_item_before_a_failure(int count)
    {
        var source = Enumerable.Range(0, count + 1).Select(item => item < count ? item : throw new IOException("lost"));
        var seen = new List<int>();

        ReadAhead.Of(source).Invoking(seen.AddRange).Should().Throw<IOException>().WithMessage("lost");

        seen.Should().Equal(Enumerable.Range(0, count));
    }

    private static PriceFile Read(byte[] bytes) => PriceFile.Read(new MemoryStream(bytes));

    private static byte[] Gzip(string text, CompressionLevel level = CompressionLevel.Optimal)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, level))
            gzip.Write(Encoding.UTF8.GetBytes(text));
        return packed.ToArray();
    }
}
