package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.store.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies of evidence, for people. The store holds the originals. */
record EvidenceFolder(Path folder) {
  private static final Logger LOG = LoggerFactory.getLogger(EvidenceFolder.class);

  Path fileOf(Alert alert) {
    return folder.resolve(alert.id() + ".json");
  }

  void save(Alert alert, String evidence) {
    try {
      if (Files.notExists(fileOf(alert))) {
        Files.createDirectories(folder);
        DurableFiles.write(fileOf(alert), evidence.getBytes(UTF_8));
      }
    } catch (IOException e) {
      LOG.warn(
          "cannot write {}: {}; the store has the evidence", fileOf(alert), DurableFiles.reason(e));
    }
  }
}
