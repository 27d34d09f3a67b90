using System.Text.Unicode;

namespace Sperl.Files;

/// <summary>What readers ask about a file's bytes. One pass answers all, since each pass unpacks a packed file.</summary>
internal sealed record ByteSurvey(long Length, bool IsUtf8, bool HasQuote, bool HasHash)
{
    private const int LongestCharacter = 4;

    /// <param name="stream">It is read to its end.</param>
    /// <param name="onProgress">Given the length so far. It may throw to stop the pass.</param>
    public static ByteSurvey Of(Stream stream, Action<long> onProgress)
    {
        var survey = new ByteSurvey(Length: 0, IsUtf8: true, HasQuote: false, HasHash: false);
        byte[] buffer = new byte[InputFile.BufferBytes];
        int carried = 0;
        while (true)
        {
            int length = carried + stream.ReadAtLeast(buffer.AsSpan(carried), buffer.Length - carried, throwOnEndOfStream: false);
            if (length < buffer.Length)
            {
                onProgress(survey.Length + length);
                return survey.With(buffer.AsSpan(0, length));
            }

            // The last character may be cut in two, so it is carried over.
            carried = 1;
            while (carried < LongestCharacter && (buffer[^carried] & 0xC0) == 0x80)
                carried++;
            survey = survey.With(buffer.AsSpan(..^carried));
            onProgress(survey.Length);
            buffer.AsSpan(^carried..).CopyTo(buffer);
        }
    }

    private ByteSurvey With(ReadOnlySpan<byte> bytes) =>
        new(
            Length + bytes.Length,
            IsUtf8 && Utf8.IsValid(bytes),
            HasQuote || bytes.Contains((byte)'"'),
            HasHash || bytes.Contains((byte)'#')
        );
}
