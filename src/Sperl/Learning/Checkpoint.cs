using System.Diagnostics;
using System.Security.Cryptography;

namespace Sperl;

/// <summary>
/// A learner's whole state in a file: a mark, the format number, the fingerprint of the task, the state, and the SHA-256 of all
/// that. Each version replaces the last in one step, so whenever the process dies the file is whole.
/// </summary>
internal sealed class Checkpoint(string path, Fingerprint fingerprint, Action<Archive> serialise)
{
    // Training goes on for this many times as long as the last write took, so that writing takes about 5 % of the time.
    private const int TrainingPerWrite = 20;
    private const int BufferBytes = 1 << 16;

    private static readonly TimeSpan LeastInterval = TimeSpan.FromSeconds(0.25);

    private readonly Stopwatch sinceSaving = Stopwatch.StartNew();
    private TimeSpan interval = LeastInterval;

    private static ReadOnlySpan<byte> Mark => "Sperl checkpoint\n"u8;

    /// <summary>Resumes from the file, or writes it, so that a folder that cannot be written costs no work.</summary>
    public void Open()
    {
        if (!File.Exists(path))
        {
            Save();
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

        var archive = new Archive(new MemoryStream(bytes, Mark.Length, length - Mark.Length), isReading: true);
        int format = archive.Value(0);
        if (format != PolicyFile.Format)
        {
            throw new SperlException(
                $"'{path}' has format {format}, and this version of Sperl reads format {PolicyFile.Format}. Update Sperl."
            );
        }
        if (fingerprint.Serialise(archive) is { } difference)
        {
            throw new SperlException(
                $"The checkpoint '{path}' is from another {difference}. Name another file, or delete it to start afresh."
            );
        }
        serialise(archive);
    }

    public void SaveIfDue()
    {
        if (sinceSaving.Elapsed > interval)
            Save();
    }

    public void Save()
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
                archive.Value(PolicyFile.Format);
                fingerprint.Serialise(archive);
                serialise(archive);
            }
            file.Write(hash.Hash);
        });

        interval = LeastInterval + TrainingPerWrite * sinceSaving.Elapsed;
        sinceSaving.Restart();
    }
}
