package dev.onlooker.monitor.archive;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.GuestFolder;
import dev.onlooker.witness.store.History;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Writes what a store holds of one log and one period to a zip file, a head at a time. It blocks.
 */
@Internal
public final class PackageWriter {
  /** From {@code from} up to, but not including, {@code to}. */
  public record Scope(Log log, Instant from, Instant to) {}

  /** How much went into a package. */
  public record Contents(long heads, int alerts) {}

  private final GuestFolder store;
  private final Scope scope;
  private final Instant now;
  private final ZipOutputStream zip;
  private final MessageDigest digest = Hash.newDigest();
  private final ObjectNode files = Json.object();
  private long heads;
  private long lastSize = -1;

  private PackageWriter(GuestFolder store, Scope scope, Instant now, ZipOutputStream zip) {
    this.store = store;
    this.scope = scope;
    this.now = now.truncatedTo(ChronoUnit.SECONDS);
    this.zip = zip;
  }

  public static Contents write(GuestFolder store, Scope scope, Instant now, OutputStream out)
      throws IOException, MalformedException {
    try (var zip = new ZipOutputStream(out)) {
      var writer = new PackageWriter(store, scope, now, zip);
      writer.heads();
      int alerts = writer.alerts();
      writer.manifest();
      return new Contents(writer.heads, alerts);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  private void heads() throws IOException {
    var anchors = new Anchors(store.database());
    zip.putNextEntry(new ZipEntry(PackageLayout.HEADS));
    new History(store.database())
        .forEach(
            scope.log.origin(),
            scope.from,
            scope.to,
            entry -> {
              long size = entry.place().size();
              ObjectNode line =
                  Json.object()
                      .put("size", size)
                      .put("cosignedAt", entry.cosignedAt().toString())
                      .put("head", entry.published().base64());
              // The first head's proof is from one that the package does not have.
              PackageLayout.withProof(line, heads++ == 0 ? List.of() : entry.proof());
              if (size != lastSize) {
                anchors
                    .of(scope.log.origin(), size)
                    .ifPresent(anchor -> line.set("anchor", anchor.toJson()));
              }
              lastSize = size;
              add(line + "\n");
            });
    end(PackageLayout.HEADS);
  }

  private int alerts() throws IOException, MalformedException {
    var records = new Records(store.database());
    List<Alert> alerts = Database.await(records.during(scope.log.origin(), scope.from, scope.to));
    zip.putNextEntry(new ZipEntry(PackageLayout.ALERTS));
    for (Alert alert : alerts) {
      ObjectNode line = alert.toJson();
      ArrayNode history = line.putArray("history");
      for (ObjectNode step : Database.await(records.history(alert.id()))) {
        history.add(Sealer.isSealed(step) ? step : store.sealer().seal(step, now));
      }
      add(line + "\n");
    }
    end(PackageLayout.ALERTS);
    for (Alert alert : alerts) {
      Optional<String> evidence = Database.await(records.evidence(alert.id()));
      if (evidence.isPresent()) {
        file(PackageLayout.evidenceOf(alert.id()), evidence.get());
      }
    }
    return alerts.size();
  }

  private void manifest() throws IOException, MalformedException {
    ObjectNode manifest =
        Json.object()
            .put("format", PackageLayout.FORMAT)
            .put("createdAt", now.toString())
            .put("from", scope.from.toString())
            .put("to", scope.to.toString());
    addKeys(manifest.putObject("witness").put("name", store.sealer().name()), store.keys());
    addKeys(
        manifest
            .putObject("log")
            .put("origin", scope.log.origin())
            .put("type", scope.log.observed() ? PackageLayout.TRAIL : scope.log.format().id()),
        scope.log.keys());
    manifest.set("sha256", files.deepCopy());
    file(PackageLayout.MANIFEST, Json.pretty(store.sealer().seal(manifest, now)));
  }

  private static void addKeys(ObjectNode owner, List<NoteKey> keys) {
    ArrayNode list = owner.putArray("keys");
    keys.forEach(key -> list.add(key.toString()));
  }

  private void file(String name, String content) throws IOException {
    zip.putNextEntry(new ZipEntry(name));
    add(content);
    end(name);
  }

  private void add(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    digest.update(bytes);
    try {
      zip.write(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void end(String name) throws IOException {
    zip.closeEntry();
    files.put(name, HexFormat.of().formatHex(digest.digest()));
  }

  /** Adds a time-stamp on its manifest to a package, unless it has one. Says whether it did. */
  public static boolean stamp(Path file, Function<Hash, Bytes> authority)
      throws IOException, MalformedException {
    Hash manifest;
    try (var archive = new PackageZip(file, PackageZip.DEFAULT_LIMIT)) {
      if (archive.has(PackageLayout.TIME_STAMP)) {
        return false;
      }
      manifest = Hash.sha256(archive.bytes(PackageLayout.MANIFEST));
    }
    Bytes answer = authority.apply(manifest);
    // The JDK writes a new zip file beside the old one, and then renames it.
    try (FileSystem contents = FileSystems.newFileSystem(file)) {
      Files.write(contents.getPath(PackageLayout.TIME_STAMP), answer.toArray());
    }
    return true;
  }
}
