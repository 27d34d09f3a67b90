using System.IO.Compression;
using System.IO.Hashing;

namespace Sperl.Files;

/// <summary>
/// Unpacks gzip and zip files as streams that throw <see cref="InvalidDataException"/> at their end unless they were whole.
/// The framework's own streams end in silence when a gzip file breaks off, and ignore the checksums of a zip file.
/// </summary>
internal static class Archive
{
    /// <summary>Opens the packed content afresh at each call. Null for a plain file or a workbook.</summary>
    public static Func<Stream>? ContentOf(InputFile file)
    {
        if (file.Head(2) is [0x1F, 0x8B])
            return () => new GZipStream(new GzipSource(file.Open()), CompressionMode.Decompress);
        if (!file.IsZip)
            return null;

        using var zip = new ZipArchive(file.Open());
        if (zip.Entries.Any(entry => entry.FullName.Replace('\\', '/').StartsWith("xl/", StringComparison.OrdinalIgnoreCase)))
            return null;
        var files = zip.Entries.Where(entry => entry.Length > 0 && !entry.Name.StartsWith('.')).ToList();
        if (files is not [var only])
        {
            throw new InputFileException(
                $"{file.Name} is an archive of {files.Count} files. "
                    + "Unpack it, or if it is a spreadsheet, save it as .xlsx or CSV."
            );
        }
        int index = zip.Entries.IndexOf(only);
        return () =>
        {
            var archive = new ZipArchive(file.Open());
            return new CheckedEntry(archive.Entries[index], owner: archive);
        };
    }

    public static Stream Open(ZipArchiveEntry entry) => new CheckedEntry(entry, owner: null);

    /// <summary>
    /// The packed bytes, and then one of padding. After a whole file the inflater takes that for trailing junk, and stops.
    /// Only within a file that broke off does it ask for more. It verifies the checksum of a whole file by itself.
    /// </summary>
    private sealed class GzipSource(Stream packed) : ForwardStream(packed)
    {
        // Any byte but 0x1F, with which a further gzip member would begin.
        private const byte Padding = 0xAA;

        private bool isPadded;

        public override int Read(Span<byte> buffer)
        {
            int count = Source.Read(buffer);
            if (count > 0 || buffer.IsEmpty)
                return count;
            if (isPadded)
                throw new InvalidDataException("It breaks off before its end.");
            isPadded = true;
            buffer[0] = Padding;
            return 1;
        }
    }

    private sealed class CheckedEntry(ZipArchiveEntry entry, ZipArchive? owner) : ForwardStream(entry.Open())
    {
        private readonly Crc32 checksum = new();

        public override int Read(Span<byte> buffer)
        {
            int count = Source.Read(buffer);
            checksum.Append(buffer[..count]);
            if (count == 0 && !buffer.IsEmpty && checksum.GetCurrentHashAsUInt32() != entry.Crc32)
                throw new InvalidDataException($"The checksum of {Wording.Quote(entry.FullName)} is wrong.");
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            base.Dispose(disposing);
            owner?.Dispose();
        }
    }

    /// <summary>A stream that is only read, from beginning to end, and that owns its source.</summary>
    private abstract class ForwardStream(Stream source) : Stream
    {
        public override bool CanRead => true;

        public override bool CanSeek => false;

        public override bool CanWrite => false;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        protected Stream Source => source;

        public abstract override int Read(Span<byte> buffer);

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override void Flush() { }

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            source.Dispose();
            base.Dispose(disposing);
        }
    }
}
