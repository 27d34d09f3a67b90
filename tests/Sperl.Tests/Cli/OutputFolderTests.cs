using System.Diagnostics;
using Sperl.Cli;

namespace Sperl.Tests;

/// <summary>What a failure to write leaves in the folder of --out.</summary>
public sealed class OutputFolderTests : Sandbox
{
    [Fact]
    public void A_file_that_cannot_be_put_in_place_takes_back_those_before_it()
    {
        Write("result.json", "old");

        // The folder appears after its file's draft was begun, so the failure comes only when the files are replaced.
        IEnumerable<object[]> Rows()
        {
            Directory.CreateDirectory(PathOf("data.csv"));
            yield return [1];
        }
        var result = new Result("new", [], "Title", () => [new DataFile("data", ["x"], Rows())]);

        new OutputFolder(Folder)
            .Invoking(folder => folder.Write(result, [], default))
            .Should()
            .Throw<InputException>()
            .WithMessage("*Earlier results there are whole*");

        Directory.GetFiles(Folder).Should().Equal(PathOf("result.json"));
        File.ReadAllText(PathOf("result.json")).Should().Be("old");
    }

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("--out . > /dev/null")]
    [InlineData("--json > ../printed.json")]
    public void A_limit_on_the_size_of_files_ends_the_tool_with_one_line(string ending)
    {
        if (OperatingSystem.IsWindows())
            return;
        string results = Directory.CreateDirectory(PathOf("results")).FullName;
        Write("results/result.json", "old");
        string model = Repository.PathOf("samples/models/saving.json");
        string command = $"ulimit -f 1; exec dotnet '{typeof(App).Assembly.Location}' solve '{model}' {ending}";

        // The runtime otherwise maps its own code through a file, and does not start under so low a limit.
        var start = new ProcessStartInfo("sh", ["-c", command]) { WorkingDirectory = results, RedirectStandardError = true };
        start.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        using var process = Process.Start(start)!;
        string error = process.StandardError.ReadToEnd();
        process.WaitForExit();

        new Printed(process.ExitCode, "", error).ShouldRefuse("ulimit -f");
        Directory.GetFiles(results).Select(File.ReadAllText).Should().Equal("old");
    }
}
