package dev.onlooker.monitor.trail.follow;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.trail.input.Input;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Finds the files of a rotated trail, and puts them in an order that every witness would choose.
 */
public final class Rotation {
  private static final int MAX_FILES = 100_000;
  private static final int MAX_DEPTH = 3;
  private static final Pattern NUMBERED = Pattern.compile("(.*)\\.([0-9]{1,4})");
  private static final Pattern TRAIL_FILE =
      Pattern.compile(
          "(?i)[^.].*\\.(jsonl?|ndjson|log|syslog|csv|epi|tar|tgz)([.-][0-9][0-9._-]*)?(\\.gz)?");
  private static final List<String> TIMES =
      List.of("timestamp", "created_at", "captured_at", "wallclock_at", "timeUnixNano", "time");

  /**
   * The oldest first: a larger number before a smaller, a date before a later one, and the live
   * file last.
   */
  private static final Comparator<Path> BY_NAME =
      Comparator.<Path, Boolean>comparing(
              file -> nameOf(file).chars().noneMatch(Character::isDigit))
          .thenComparing(file -> padded(NUMBERED.matcher(nameOf(file)).replaceFirst("$1")))
          .thenComparing(Rotation::age, Comparator.reverseOrder())
          .thenComparing(Comparator.naturalOrder());

  private Rotation() {}

  /** A file, after those beside it whose names add a number or a date to its own. */
  static List<Path> filesOf(Path live) throws IOException {
    String name = String.valueOf(live.getFileName());
    int dot = name.contains(".") ? name.lastIndexOf('.') : name.length();
    String stamp = "[.-][0-9][0-9._TZ-]*";
    Pattern rotated =
        Pattern.compile(
            "("
                + Pattern.quote(name)
                + stamp
                + "|"
                + Pattern.quote(name.substring(0, dot))
                + "[._-][0-9]{4}-?[0-9]{2}-?[0-9]{2}[0-9._TZ-]*"
                + Pattern.quote(name.substring(dot))
                + ")(\\.gz)?");
    try (Stream<Path> beside = Files.list(requireNonNull(live.toAbsolutePath().getParent()))) {
      return Stream.concat(
              beside
                  .filter(file -> rotated.matcher(String.valueOf(file.getFileName())).matches())
                  .sorted(BY_NAME),
              Stream.of(live))
          .filter(Files::isRegularFile)
          .toList();
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  /**
   * A folder's trail files. Those whose names say nothing of their order go by the time in their
   * first record.
   */
  public static List<Path> filesIn(Path folder) throws IOException {
    return inOrder(listed(folder));
  }

  static List<Path> listed(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder.toRealPath(), MAX_DEPTH)) {
      Path real = folder.toRealPath();
      List<Path> files =
          all.filter(
                  file ->
                      TRAIL_FILE.matcher(String.valueOf(file.getFileName())).matches()
                          && Files.isRegularFile(file))
              .limit(MAX_FILES + 1)
              .map(file -> folder.resolve(real.relativize(file)))
              .sorted(BY_NAME)
              .toList();
      if (files.size() > MAX_FILES) {
        throw new IOException("it is over the limit of " + MAX_FILES + " files");
      }
      return files;
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  static List<Path> inOrder(List<Path> files) throws IOException {
    if (files.stream().map(file -> nameOf(file).replaceAll("[^\\p{L}/]", "")).distinct().count()
        <= 1) {
      return files;
    }
    var times = new HashMap<Path, String>();
    for (Path file : files) {
      times.put(
          file,
          FirstRecord.valueOf(Input.of("", file))
              .flatMap(
                  first ->
                      TIMES.stream().map(first::findValue).filter(Objects::nonNull).findFirst())
              .map(time -> padded(time.asText()))
              .orElse(""));
    }
    return files.stream().sorted(Comparator.comparing(times::get)).toList();
  }

  private static String nameOf(Path file) {
    return String.valueOf(file.getFileName()).replaceFirst("\\.gz$", "");
  }

  private static int age(Path file) {
    Matcher numbered = NUMBERED.matcher(nameOf(file));
    return numbered.matches() ? Integer.parseInt(numbered.group(2)) : -1;
  }

  /** So that 9 sorts before 10. Digits after a point are a fraction, and are left alone. */
  private static String padded(String text) {
    return Pattern.compile("(?<![0-9.])[0-9]{1,19}")
        .matcher(text)
        .replaceAll(digits -> "0".repeat(20 - digits.group().length()) + digits.group());
  }
}
