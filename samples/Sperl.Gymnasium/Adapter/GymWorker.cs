using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Sperl.Gymnasium;

/// <summary>A Python process that runs gym_worker.py. Every failure of it becomes a <see cref="SperlException"/>.</summary>
internal sealed class GymWorker : IDisposable
{
    // How long an environment may take to close. By judgement.
    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(5);

    // Imports are slow, so the start gets this long even if the timeout is shorter. By judgement.
    private static readonly TimeSpan StartingTime = TimeSpan.FromSeconds(30);

    private readonly string id;
    private readonly GymOptions options;
    private readonly Process process;
    private readonly BinaryWriter requests;
    private readonly BinaryReader replies;
    private readonly Timer watchdog;
    private volatile bool hasTimedOut;
    private bool isDisposed;

    public GymWorker(string id, GymOptions options)
    {
        this.id = id;
        this.options = options;
        string script = Path.Combine(AppContext.BaseDirectory, "gym_worker.py");
        try
        {
            process = Process.Start(
                new ProcessStartInfo(options.Python, [script, id, options.Arguments.ToJsonString()])
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                }
            )!;
        }
        catch (Exception failure) when (failure is Win32Exception or InvalidOperationException)
        {
            throw new SperlException(
                $"Python could not be started as '{options.Python}'. Install it, or give its path.",
                failure
            );
        }
        requests = new(new BufferedStream(process.StandardInput.BaseStream));
        replies = new(new BufferedStream(process.StandardOutput.BaseStream));
        watchdog = new(_ =>
        {
            hasTimedOut = true;
            process.Kill(entireProcessTree: true);
        });
    }

    /// <summary>The first reply: JSON that describes the environment.</summary>
    public byte[] Greet() => Exchange("start", options.Timeout > StartingTime ? options.Timeout : StartingTime, () =>
        {
            // A zero ends whatever Python printed as it started.
            while (replies.ReadByte() != 0) { }
        });

    public double[] Ask(string call, double[] numbers)
    {
        byte[] reply = Exchange(call, options.Timeout, () =>
        {
            requests.Write(call[0]);
            requests.Write(numbers.Length * sizeof(double));
            requests.Write(MemoryMarshal.AsBytes(numbers.AsSpan()));
            requests.Flush();
        });
        return MemoryMarshal.Cast<byte, double>(reply).ToArray();
    }

    /// <summary>The end of its input tells the worker to close the environment and exit.</summary>
    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;

        // This waits for a watchdog that is still killing the process.
        watchdog.DisposeAsync().AsTask().Wait();
        process.StandardInput.BaseStream.Dispose();
        if (!process.WaitForExit(ClosingTime))
            process.Kill(entireProcessTree: true);
        process.WaitForExit();
        replies.Dispose();
        process.Dispose();
    }

    private byte[] Exchange(string call, TimeSpan timeout, Action begin)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        watchdog.Change(timeout, Timeout.InfiniteTimeSpan);
        try
        {
            begin();
            bool isError = replies.ReadByte() == 'e';
            byte[] body = new byte[replies.ReadInt32()];
            replies.ReadExactly(body);
            return isError ? throw new SperlException($"{id} failed to {call}: {Encoding.UTF8.GetString(body)}") : body;
        }
        catch (IOException failure)
        {
            // The watchdog is still set, so this wait ends.
            process.WaitForExit();
            string cause = hasTimedOut
                ? $"It gave no answer within the timeout of {timeout.TotalSeconds} s, and was stopped."
                : $"The process of '{options.Python}' ended with status {process.ExitCode}.";
            throw new SperlException($"{id} failed to {call}: {cause}", failure);
        }
        finally
        {
            watchdog.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        }
    }
}
