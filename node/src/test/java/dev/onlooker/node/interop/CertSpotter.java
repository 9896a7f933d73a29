package dev.onlooker.node.interop;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** How to run Cert Spotter on one static CT log, and how to read what it prints. */
public final class CertSpotter {
  private CertSpotter() {}

  /**
   * What it printed of one entry.
   *
   * @param isMalformed it could not read the names, so it tells whatever the list holds
   */
  public record Report(List<String> names, boolean isMalformed) {}

  /**
   * A command that keeps it to the log at {@code url} and to a new folder. Left to itself it
   * fetches a list of public logs, and takes hooks and mail addresses from the user's home.
   */
  public static List<Object> command(
      Path program, Path folder, String url, String key, Path watchList) throws IOException {
    ObjectNode list = Json.object();
    list.putArray("operators")
        .addObject()
        .putArray("tiled_logs")
        .addObject()
        .put("key", key)
        .put("log_id", Hash.sha256(Base64.getDecoder().decode(key)).base64())
        .put("submission_url", url + "/")
        .put("monitoring_url", url + "/");
    Path home = Files.createTempDirectory(folder, "certspotter");
    return new ArrayList<>(
        List.of(
            "env",
            "CERTSPOTTER_CONFIG_DIR=" + home.resolve("config"),
            "CERTSPOTTER_CACHE_DIR=" + home.resolve("cache"),
            program,
            "-state_dir=" + home.resolve("state"),
            "-logs=" + Files.writeString(home.resolve("logs.json"), list.toString()),
            "-watchlist=" + watchList,
            "-stdout",
            "-verbose"));
  }

  /** What it prints once its own root at this size is the log's. The size must fill its tiles. */
  public static String verified(long size) {
    return "verified position is now " + size + "\n";
  }

  /** By index. Of the entries that hold one certificate, it reports the first only. */
  public static Map<Long, Report> reports(String output) {
    var reports = new TreeMap<Long, Report>();
    var names = new ArrayList<String>();
    boolean isMalformed = false;
    for (String line : output.lines().toList()) {
      String[] field = line.stripLeading().split(" = ", 2);
      if (!line.startsWith("\t")) {
        names.clear();
        isMalformed = line.startsWith("Unable to determine");
      } else if (field[0].equals("DNS Name")) {
        names.add(field[1]);
      } else if (field[0].equals("Log Entry")) {
        long index = Long.parseLong(field[1].substring(0, field[1].indexOf(' ')));
        reports.put(index, new Report(List.copyOf(names), isMalformed));
      }
    }
    return reports;
  }
}
