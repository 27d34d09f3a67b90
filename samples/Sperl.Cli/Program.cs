using System.Runtime.InteropServices;
using Sperl.Cli;

var grace = TimeSpan.FromSeconds(0.7);
var terminal = Terminal.OfProcess();
using var interrupted = new CancellationTokenSource();

// SIGXFSZ, which is 25 on Linux, macOS and FreeBSD, would kill the process at a file-size limit. Ignored, it makes the write fail.
const PosixSignal FileSizeExceeded = (PosixSignal)25;
var ignored = OperatingSystem.IsWindows()
    ? null
    : PosixSignalRegistration.Create(FileSizeExceeded, signal => signal.Cancel = true);

// Signals are handled on another thread, so the handler has to outlive the work.
AppDomain.CurrentDomain.ProcessExit += (_, _) => GC.KeepAlive(ignored);

// Ctrl-C asks the work to stop in good order. If it is slow to, the process ends anyway: files are replaced whole or not at all.
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = true;
    interrupted.Cancel();
    Thread.Sleep(grace);
    lock (OutputFolder.Replacing)
        Environment.Exit(App.Interrupt(terminal));
};
return App.Run(args, terminal, interrupted.Token);
