package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A hook script as Cert Spotter's users write them, which keeps all that it is given. */
final class RecordingHook {
  private static final String SCRIPT =
      """
      #!/bin/sh
      set -e
      cd "$(dirname "$0")"
      mkdir "$ENTRY_INDEX.part"
      env -0 >"$ENTRY_INDEX.part/variables"
      for name in CERT JSON TEXT ENTRY; do
        if file=$(printenv ${name}_FILENAME); then cp "$file" "$ENTRY_INDEX.part/${name}_FILENAME"; fi
      done
      mv "$ENTRY_INDEX.part" "runs/$ENTRY_INDEX"
      """;

  /** What the shell and {@link CertSpotter#command} add. */
  private static final Set<String> NOT_GIVEN =
      Set.of("PWD", "OLDPWD", "SHLVL", "_", "CERTSPOTTER_CONFIG_DIR", "CERTSPOTTER_CACHE_DIR");

  final Path script;
  private final Path runs;

  RecordingHook(Path folder) throws IOException {
    runs = Files.createDirectories(folder.resolve("runs"));
    script = Files.writeString(folder.resolve("hook"), SCRIPT);
    Files.setPosixFilePermissions(script, PosixFilePermissions.fromString("rwx------"));
  }

  /** The variables of each run, by the entry's index. A file's name gives way to its content. */
  Map<String, Map<String, String>> runs() throws Exception {
    var all = new TreeMap<String, Map<String, String>>();
    try (Stream<Path> folders = Files.list(runs)) {
      for (Path run : folders.toList()) {
        var variables = new TreeMap<String, String>();
        for (String variable : read(run.resolve("variables")).split("\0", -1)) {
          String[] pair = variable.split("=", 2);
          if (pair.length == 2 && !NOT_GIVEN.contains(pair[0]) && System.getenv(pair[0]) == null) {
            variables.put(pair[0], comparable(pair[0], pair[1], run));
          }
        }
        all.put(run.getFileName().toString(), variables);
      }
    }
    return all;
  }

  private static String comparable(String name, String value, Path run) throws Exception {
    return switch (name) {
      // Cert Spotter adds the issuers, which no hash of the log covers.
      case "CERT_FILENAME" -> read(run.resolve(name)).split("-----", -1)[2];
      case "JSON_FILENAME" ->
          new String(Json.canonical(Json.parse(read(run.resolve(name)))), UTF_8);
      case "TEXT_FILENAME", "ENTRY_FILENAME" ->
          read(run.resolve(name)).isBlank() ? "empty" : "a file";
      default -> name.endsWith("_ERROR") && !value.isBlank() ? "a reason" : value;
    };
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }
}
