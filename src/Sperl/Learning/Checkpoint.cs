using System.Diagnostics;
using System.Security.Cryptography;

namespace Sperl;

/// <summary>
/// A learner's whole state in a file: a mark, the format number, the fingerprint of the task, the state, and the SHA-256 of all
/// that. Each version replaces the last in one step, so whenever the process dies the file is whole.
/// </summary>
internal sealed class Checkpoint(string path, Fingerprint fingerprint, Action<Archive> serialise)
{
    // Checkpoints are numbered apart from policies. The first ones were written as format 2.
    private const int Format = 3;
    private const int OldestFormat = 2;

    // Training goes on for this many times as long as the last write took, so that writing takes about 5 % of the time.
    private const int TrainingPerWrite = 20;
    private const int BufferBytes = 1 << 16;

    // The last write is tried again after pauses that double, for 1.6 s in all. That outlasts a virus scan or a copy.
    private const int Retries = 6;
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(25);

    private static readonly TimeSpan LeastInterval = TimeSpan.FromSeconds(0.25);

    private readonly Stopwatch sinceSaving = Stopwatch.StartNew();
    private TimeSpan interval = LeastInterval;
    private int failures;
    private string? cause;

    private static ReadOnlySpan<byte> Mark => "Sperl checkpoint\n"u8;

    /// <summary>The method that a file names, or null. Only <see cref="Open"/> checks the file.</summary>
    public static string? MethodOf(string path)
    {
        const int HeaderBytes = 4096;
        if (!File.Exists(path))
            return null;
        using var file = File.OpenRead(path);
        byte[] header = new byte[HeaderBytes];
        file.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false);
        int first = Mark.Length + 2 * sizeof(int);
        int length = BitConverter.ToInt32(header, first - sizeof(int));
        bool fits = header.AsSpan().StartsWith(Mark) && (uint)length <= HeaderBytes - first;
        return fits ? System.Text.Encoding.UTF8.GetString(header, first, length) : null;
    }

    /// <summary>Resumes from the file, or writes it, so that a folder that cannot be written costs no work.</summary>
    public void Open()
    {
        if (!File.Exists(path))
        {
            Write();
            return;
        }

        byte[] bytes = File.ReadAllBytes(path);
        int length = bytes.Length - SHA256.HashSizeInBytes;
        if (!bytes.AsSpan().StartsWith(Mark))
            throw new SperlException($"'{path}' is not a checkpoint. Name another file.");
        if (
            length < Mark.Length + sizeof(int)
            || !SHA256.HashData(bytes.AsSpan(..length)).AsSpan().SequenceEqual(bytes.AsSpan(length))
        )
        {
            throw new SperlException($"The checkpoint '{path}' is damaged. Delete it to start afresh.");
        }

        var stream = new MemoryStream(bytes, Mark.Length, length - Mark.Length);
        int format = new Archive(stream, isReading: true).Value(0);
        if (format is < OldestFormat or > Format)
        {
            throw new SperlException(
                $"The checkpoint '{path}' has format {format}, and this version of Sperl reads formats {OldestFormat} to {Format}. "
                    + "Update Sperl."
            );
        }
        var archive = new Archive(stream, isReading: true) { Format = format };
        if (fingerprint.Serialise(archive) is { } difference)
        {
            throw new SperlException(
                $"The checkpoint '{path}' is from another {difference}. Name another file, or delete it to start afresh."
            );
        }
        serialise(archive);
    }

    /// <summary>A write that fails is tried again when the next is due.</summary>
    public void SaveIfDue()
    {
        if (sinceSaving.Elapsed > interval && !TryWrite())
            failures++;
    }

    /// <summary>Writes the final state. Returns a warning if that, or any write since the last call, has failed.</summary>
    public string? Finish()
    {
        bool isCurrent = TryWrite();
        for (int retry = 0; retry < Retries && !isCurrent; retry++)
        {
            Thread.Sleep(FirstPause * (1 << retry));
            isCurrent = TryWrite();
        }
        int missed = failures;
        failures = 0;
        return !isCurrent ? Messages.CheckpointBehind(path, cause!)
            : missed > 0 ? Messages.CheckpointMissed(path, missed, cause!)
            : null;
    }

    private bool TryWrite()
    {
        try
        {
            Write();
            return true;
        }
        catch (Exception failure) when (IsOfTheDisk(failure))
        {
            cause = failure.Message;
            sinceSaving.Restart();
            return false;
        }
    }

    // The runtime reports a file that passes the process's size limit as a length out of range.
    private static bool IsOfTheDisk(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" };

    private void Write()
    {
        sinceSaving.Restart();
        AtomicFile.Write(path, file =>
        {
            using var hash = SHA256.Create();
            using (
                var hashed = new BufferedStream(
                    new CryptoStream(file, hash, CryptoStreamMode.Write, leaveOpen: true),
                    BufferBytes
                )
            )
            {
                hashed.Write(Mark);
                var archive = new Archive(hashed, isReading: false);
                archive.Value(Format);
                fingerprint.Serialise(archive);
                serialise(archive);
            }
            file.Write(hash.Hash);
        });
        interval = LeastInterval + TrainingPerWrite * sinceSaving.Elapsed;
        sinceSaving.Restart();
    }
}
