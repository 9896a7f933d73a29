package dev.onlooker.node.cli;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;

/** One run of the command line, in this process. */
public record Cli(int code, String out, String err) {
  public static Cli run(Object... arguments) {
    var out = new StringWriter();
    var err = new StringWriter();
    int code =
        Main.run(
            Arrays.stream(arguments).map(Object::toString).toArray(String[]::new),
            new PrintWriter(out, true),
            new PrintWriter(err, true));
    return new Cli(code, out.toString(), err.toString());
  }
}
