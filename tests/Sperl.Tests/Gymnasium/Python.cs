using System.Diagnostics;

namespace Sperl.Tests;

/// <summary>The Python for the tests of Gymnasium. If SPERL_PYTHON names one, they fail where they would be skipped.</summary>
internal static class Python
{
    private static readonly string? Named = Environment.GetEnvironmentVariable("SPERL_PYTHON") is [_, ..] path ? path : null;
    private static readonly string Folder = Repository.PathOf("tests/Sperl.Tests/Gymnasium");

    // Workers inherit it, and so find toy_environments.py.
    static Python() => Environment.SetEnvironmentVariable("PYTHONPATH", Folder);

    public static string Path { get; } = Named ?? new Gymnasium.GymOptions().Python;

    public static string? ReasonToSkip { get; } =
        Named is not null || HasGymnasium()
            ? null
            : $"{Path} has no Gymnasium. Run 'pip install gymnasium', or set SPERL_PYTHON to a Python that has it.";

    public static string RunScript(string name, params string[] arguments) =>
        Run([System.IO.Path.Combine(Folder, name), .. arguments]);

    private static string Run(string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(Path, arguments) { RedirectStandardOutput = true })!;
        return process.StandardOutput.ReadToEnd();
    }

    private static bool HasGymnasium()
    {
        try
        {
            return Run(["-c", "import importlib.util as u; print(bool(u.find_spec('gymnasium')))"]).Trim() == "True";
        }
        catch (System.ComponentModel.Win32Exception)
        {
            return false;
        }
    }
}

internal sealed class GymnasiumFactAttribute : FactAttribute
{
    public GymnasiumFactAttribute() => Skip = Python.ReasonToSkip;
}

internal sealed class GymnasiumTheoryAttribute : TheoryAttribute
{
    public GymnasiumTheoryAttribute() => Skip = Python.ReasonToSkip;
}
