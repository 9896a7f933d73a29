package dev.onlooker.monitor.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.trail.format.Pass;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.witness.merkle.Frontier;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The sample trails, and one pass over any bytes. */
public final class Samples {
  public static final Path FOLDER =
      Path.of(System.getProperty("onlooker.root"), "monitor/src/test/resources/trails");

  record Outcome(TrailType type, TreeState head, Walk walk) {
    String caveats() {
      return String.join("\n", walk.caveats());
    }
  }

  private Samples() {}

  static byte[] bytes(String name) {
    try {
      return Files.readAllBytes(FOLDER.resolve(name));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static List<String> lines(String name) {
    return new ArrayList<>(new String(bytes(name), UTF_8).lines().toList());
  }

  public static byte[] joined(List<String> lines) {
    return (String.join("\n", lines) + "\n").getBytes(UTF_8);
  }

  /** The keys in these files beside a sample. */
  static Keyring keys(String sample, String files) throws MalformedException {
    Keyring all = Keyring.EMPTY;
    for (String file : files == null ? new String[0] : files.split(" ", -1)) {
      all =
          all.and(
              Keyring.parse(
                  new String(bytes(Path.of(sample).resolveSibling(file).toString()), UTF_8)));
    }
    return all;
  }

  static Outcome read(byte[] content) {
    return read(content, Optional.empty(), Rules.of(Keyring.EMPTY));
  }

  static Outcome read(byte[] content, Optional<TrailType> type, Rules rules) {
    var tree = new Frontier();
    var pass = new Pass(type, rules, tree::append);
    try {
      pass.read(Input.of(content));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    pass.end();
    return new Outcome(pass.type().orElse(null), tree.state(), pass.walk);
  }

  static Broken flawIn(byte[] content, Rules rules) {
    return org.assertj.core.api.Assertions.catchThrowableOfType(
        Broken.class, () -> read(content, Optional.empty(), rules));
  }

  static String flawIn(byte[] content) {
    Broken flaw = flawIn(content, Rules.of(Keyring.EMPTY));
    return flaw == null ? "no flaw" : flaw.inFull();
  }

  /** A sample with the first match of a pattern replaced. */
  static byte[] edited(String name, String pattern, String replacement) {
    return new String(bytes(name), UTF_8).replaceFirst(pattern, replacement).getBytes(UTF_8);
  }
}
