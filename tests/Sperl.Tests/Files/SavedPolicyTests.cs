using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Sperl.Files;

namespace Sperl.Tests;

/// <summary>A saved policy that another tool has rewritten.</summary>
public sealed class SavedPolicyTests : Sandbox
{
    private static readonly string ModelPath = Repository.PathOf("samples/models/procrastination.json");

    [Theory]
    [InlineData("as saved")]
    [InlineData("indented")]
    [InlineData("policy first")]
    [InlineData("marked")]
    [InlineData("utf-16")]
    [InlineData("gzip")]
    public void A_saved_policy_is_read_in_any_form_from_a_file_or_a_stream(string form)
    {
        var model = ModelFile.Read(ModelPath);
        var policy = BackwardPolicyIteration.Solve(model.Model, model.Criterion).Policy;
        policy.Save(PathOf("saved.json"));
        byte[] bytes = Rewritten(File.ReadAllText(PathOf("saved.json")), form);
        File.WriteAllBytes(PathOf("saved.json"), bytes);

        var read = ResultFile.Read(new MemoryStream(bytes), model).Policy;

        // O'Donoghue and Rabin's sophisticate waits one week, and then writes the report.
        Enumerable.Range(0, 4).Select(time => read.Act(time, "pending")).Should().Equal("wait", "write", "wait", "write");
        ((bool)Run("check", ModelPath, PathOf("saved.json"), "--json").Json["isEquilibrium"]!).Should().BeTrue();
    }

    [Fact]
    public void A_saved_policy_of_another_kind_is_refused_by_the_name_of_its_source()
    {
        var stream = new MemoryStream("""{"format": 2, "kind": "grid", "policy": {}}"""u8.ToArray());

        stream
            .Invoking(saved => ResultFile.Read(saved, ModelFile.Read(ModelPath)))
            .Should()
            .Throw<InputFileException>()
            .WithMessage("The stream holds a policy of kind 'grid'*");
    }

    private static byte[] Rewritten(string json, string form)
    {
        var root = JsonNode.Parse(json)!.AsObject();
        var reversed = new JsonObject(
            root.Reverse().Select(member => KeyValuePair.Create(member.Key, member.Value?.DeepClone()))
        );
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionMode.Compress))
            gzip.Write(Encoding.UTF8.GetBytes(json));
        return form switch
        {
            "indented" => Encoding.UTF8.GetBytes(root.ToString()),
            "policy first" => Encoding.UTF8.GetBytes(reversed.ToString()),
            "marked" => [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(json)],
            "utf-16" => [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(json)],
            "gzip" => packed.ToArray(),
            _ => Encoding.UTF8.GetBytes(json),
        };
    }
}
