package dev.onlooker.node.bench;

import java.nio.file.Path;
import java.util.HashMap;

/** Measures the figures in docs/performance.md, which says how to run it. */
public final class Benchmarks {
  private Benchmarks() {}

  public static void main(String[] arguments) throws Exception {
    var options = new HashMap<String, String>();
    for (int i = 1; i + 1 < arguments.length; i += 2) {
      options.put(arguments[i], arguments[i + 1]);
    }
    int code = 0;
    try (var rig =
        new Rig(
            Path.of(options.getOrDefault("--dir", "node/target")),
            options.getOrDefault("--onlooker", "./onlooker"))) {
      switch (arguments.length == 0 ? "" : arguments[0]) {
        case "peers" -> SideBySide.run(rig, options);
        case "against" -> AgainstAnother.run(rig, options);
        case "variants" -> new Sizes(rig).variants(options.get("--postgres"));
        case "many" -> new Sizes(rig).many();
        case "idle" -> new Sizes(rig).idle();
        case "polling" -> Polling.run(rig);
        case "forks" -> Forks.run(rig);
        case "overload" -> Overload.run(rig);
        case "entries" -> ReadingEntries.run(rig, options);
        default -> {
          System.err.println(
              "name one of peers, against, variants, many, idle, polling, forks, overload or"
                  + " entries");
          code = 2;
        }
      }
    }
    System.exit(code);
  }
}
