using Sperl.Cli;

using var interrupted = new CancellationTokenSource();

// The first Ctrl-C stops the work in good order, and a second ends the process.
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = !interrupted.IsCancellationRequested;
    interrupted.Cancel();
};
return App.Run(args, Terminal.OfProcess(), interrupted.Token);
