using Sperl.Benchmarks;

Action? suite = args switch
{
    ["speed"] => Speed.Run,
    ["accuracy"] => Accuracy.Run,
    ["scale"] => Scale.Run,
    ["solve", var criterion, .. var shape] when shape.Length == 4 => () =>
        Scale.SolveOnce(criterion, Array.ConvertAll(shape, int.Parse)),
    _ => null,
};
if (suite is null)
{
    Console.Error.WriteLine(
        "Give one of: speed, accuracy, scale. Speed needs Python with NumPy and SciPy; PYTHON names the interpreter."
    );
    return 1;
}
suite();
return 0;
