using System.Globalization;
using System.Security.Cryptography;

namespace Sperl.Tests;

public sealed class CheckpointFaultTests : Sandbox
{
    private static readonly IDiscreteSimulator<(double Place, int Step), double> Walk = Simulator.Discrete(
        horizon: 3,
        start: (Place: -0.5, Step: 0),
        actions: (_, _) => new[] { -0.25, 0.25 },
        step: (_, x, move, random) => ((x.Place + move, x.Step + 1), move + random.NextDouble())
    );

    private string CheckpointFile => PathOf("walk.checkpoint");

    [Theory]
    [InlineData(",", ".")]
    [InlineData(".", ",")]
    public void A_checkpoint_of_tuples_resumes_under_another_decimal_mark(string writer, string reader)
    {
        Under(writer, () => Train(100));

        Under(reader, () => Train(200)).ResumedFrom.Should().Be(100);
    }

    [Theory]
    [InlineData("comma", ".")]
    [InlineData("comma", ",")]
    [InlineData("point", ".")]
    [InlineData("point", ",")]
    public void A_checkpoint_of_tuples_in_format_2_resumes_whatever_decimal_mark_wrote_it(string writer, string reader)
    {
        File.Copy(Repository.PathOf($"tests/Sperl.Tests/Fixtures/format-2/tuples-{writer}.checkpoint"), CheckpointFile);

        var training = Under(reader, () => Train(2000));

        (training.ResumedFrom, training.Policy.Act(0, (-0.5, 0))).Should().Be((100, 0.25));
    }

    [Fact]
    public void A_checkpoint_of_a_later_format_is_refused_by_its_number()
    {
        Train(10);
        byte[] bytes = File.ReadAllBytes(CheckpointFile)[..^SHA256.HashSizeInBytes];
        bytes["Sperl checkpoint\n".Length] = 99;
        File.WriteAllBytes(CheckpointFile, [.. bytes, .. SHA256.HashData(bytes)]);

        var resume = () => Train(20);

        resume.Should().Throw<SperlException>().WithMessage("*format 99*Update Sperl.");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Training_ends_with_its_result_and_a_warning_when_the_checkpoint_cannot_be_written()
    {
        var training = Train(2000, _ => Block());

        training.Policy.Act(0, (-0.5, 0)).Should().Be(0.25);
        training.Warnings.Should().ContainMatch("The checkpoint '*walk.checkpoint' could not be written*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_write_that_failed_is_made_up_for_later()
    {
        Train(10);
        int reports = 0;

        var training = Train(2000, _ =>
        {
            if (++reports == 1)
            {
                // Long enough for the next write to be due.
                Block();
                Thread.Sleep(400);
            }
            else if (Directory.Exists(CheckpointFile))
            {
                Directory.Delete(CheckpointFile);
            }
        });

        training.Warnings.Should().ContainMatch("*is current, but * of its earlier writes failed*");
        Train(2000).ResumedFrom.Should().Be(2000);
    }

    private static T Under<T>(string decimalMark, Func<T> work)
    {
        var own = CultureInfo.CurrentCulture;
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = decimalMark;
        CultureInfo.CurrentCulture = culture;
        try
        {
            return work();
        }
        finally
        {
            CultureInfo.CurrentCulture = own;
        }
    }

    // A folder in the file's place fails every write, on any system and for any user.
    private void Block()
    {
        if (File.Exists(CheckpointFile))
            File.Delete(CheckpointFile);
        Directory.CreateDirectory(CheckpointFile);
    }

    private Training<TabularPolicy<(double, int), double>> Train(int episodes, Action<LearningPoint>? report = null) =>
        QLearning.Train(
            Walk,
            Lessons.Total,
            new()
            {
                Episodes = episodes,
                Checkpoint = CheckpointFile,
                Progress = report is null ? null : new Cli.Relay<LearningPoint>(report),
            }
        );
}
