package dev.onlooker.node.cli.entries;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;

/** The files in which one match is saved, and the command that checks them. */
record MatchFiles(Path proof, Path entry, Path certificate) {
  /** Named by the start of the log's ID and the index, so that many logs can share a folder. */
  static MatchFiles in(Path folder, String origin, long index) {
    String stem = Log.idOf(origin).substring(0, 8) + "-" + index;
    return new MatchFiles(
        folder.resolve(stem + ".tlog-proof"),
        folder.resolve(stem + ".entry"),
        folder.resolve(stem + ".pem"));
  }

  static void makeFolder(Path folder) {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new CommandException("cannot save in " + folder + ": it is not a folder");
    }
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw new CommandException("cannot make " + folder + ": " + DurableFiles.reason(e));
    }
  }

  static void write(Path file, byte[] content) {
    try {
      DurableFiles.publish(file, content);
    } catch (IOException e) {
      throw new CommandException("cannot write " + file + ": " + DurableFiles.reason(e));
    }
  }

  static byte[] pem(Bytes der) {
    String lines = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der.toArray());
    return ("-----BEGIN CERTIFICATE-----\n" + lines + "\n-----END CERTIFICATE-----\n")
        .getBytes(US_ASCII);
  }

  /** Ready to paste into a shell. */
  String verifyCommand(List<String> logKeys, List<String> witnessKeys) {
    var words = new ArrayList<>(List.of(System.getProperty("onlooker.command", "onlooker")));
    words.addAll(List.of("verify", "proof", proof.toString(), "--entry", entry.toString()));
    logKeys.forEach(key -> words.addAll(List.of("--key", key)));
    witnessKeys.forEach(key -> words.addAll(List.of("--witness", key)));
    return words.stream().map(MatchFiles::shellWord).collect(Collectors.joining(" "));
  }

  private static String shellWord(String text) {
    return text.matches("[\\w./:=+@-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }
}
