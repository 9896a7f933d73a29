package dev.onlooker.monitor.trail.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.input.JsonRecords;
import dev.onlooker.monitor.trail.input.Members;
import dev.onlooker.monitor.trail.input.TextRecords;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.commons.io.input.CloseShieldInputStream;

/**
 * An {@code .epi} file: a zip, bare or behind a header and a viewer, whose manifest lists the hash
 * of each file.
 */
final class EpiContainer {
  private static final int HEADER = 128;
  private static final int MAX_IN_MEMORY = 256 << 20;
  private static final String BEFORE_VIEWER = " -->\n";
  private static final String AFTER_VIEWER = "\n<!-- EPI_ZIP_PAYLOAD_START -->\n";
  private static final String MANIFEST = "manifest.json";
  private static final String STEPS = "steps.jsonl";

  /** These are added after the signing. */
  private static final Pattern UNLISTED =
      Pattern.compile(
          "viewer\\.html|VERIFY\\.txt|review(_index)?\\.json|(reviews|artifacts/(scitt|transparency))/.*");

  private final Walk walk;
  private final Epi steps;
  private final Map<String, String> hashes = new HashMap<>();
  private final Map<String, Bytes> small = new HashMap<>();

  EpiContainer(Walk walk, Epi steps) {
    this.walk = walk;
    this.steps = steps;
  }

  static boolean isOne(String start) {
    return Stream.of("<!--", "PK\3\4", "EPI1").anyMatch(start::startsWith);
  }

  void read(InputStream in, Optional<Path> file) throws IOException {
    String outer = walk.place().file();
    try (SeekableByteChannel channel =
        file.isPresent() ? Files.newByteChannel(file.get()) : inMemory(in)) {
      byte[] header = Channels.newInputStream(channel).readNBytes(HEADER);
      boolean enveloped = header[0] == '<';
      Optional<String> viewer = enveloped ? checkEnvelope(header, channel) : Optional.empty();
      unzip(channel, outer);
      walk.at((outer + " " + MANIFEST).strip());
      Bytes manifestBytes =
          Optional.ofNullable(small.get(MANIFEST)).orElseThrow(() -> new Broken("it is missing"));
      ObjectNode manifest = JsonRecords.parse(manifestBytes.toArray(), 1);
      // As the last leaf, it brings every other file under a witness's head.
      walk.record(manifest);
      requireListed(manifest.path("file_manifest"), viewer);
      long count = steps.restart();
      if (manifest.hasNonNull("total_steps")) {
        Broken.requireEqual(
            "total_steps is not the number of steps",
            count,
            Values.number(manifest, "total_steps"));
      }
      if (enveloped) {
        Broken.requireEqual(
            "workflow_id is not the one in the header",
            HexFormat.of().formatHex(header, 16, 32),
            Values.text(manifest, "workflow_id").replace("-", ""));
      }
      EpiManifest.check(manifest, small, walk);
    }
  }

  private static SeekableByteChannel inMemory(InputStream in) throws IOException {
    byte[] all = in.readNBytes(MAX_IN_MEMORY + 1);
    if (all.length > MAX_IN_MEMORY) {
      throw new Broken("it is over the limit of 256 MiB for an archive that is not a plain file");
    }
    return new SeekableInMemoryByteChannel(all);
  }

  /** Returns the hash of the viewer, which is what a browser shows, if there is one. */
  private static Optional<String> checkEnvelope(byte[] header, SeekableByteChannel channel)
      throws IOException {
    long zipStart =
        header.length < HEADER
            ? -1
            : channel.size() - ByteBuffer.wrap(header).order(ByteOrder.LITTLE_ENDIAN).getLong(8);
    if (zipStart < HEADER || zipStart > channel.size() || header[4] < 1 || header[4] > 2) {
      throw new Broken("its envelope's header is damaged, or the file is cut short");
    }
    Broken.requireEqual(
        "the header's hash is not that of the zip",
        HexFormat.of().formatHex(header, 40, 72),
        hashOf(channel, zipStart, channel.size()));
    long start = (long) HEADER + BEFORE_VIEWER.length();
    long end = zipStart - AFTER_VIEWER.length();
    if (end <= start) {
      return Optional.empty();
    }
    String viewer = hashOf(channel, start, end);
    String claimed = HexFormat.of().formatHex(header, 72, 104);
    if (!hashOf(channel, HEADER, start).equals(Values.sha256(BEFORE_VIEWER).hex())
        || !hashOf(channel, end, zipStart).equals(Values.sha256(AFTER_VIEWER).hex())
        || !List.of(Values.ZEROS, viewer).contains(claimed)) {
      throw new Broken("the viewer is not the one in the envelope's header");
    }
    return Optional.of(viewer);
  }

  private static String hashOf(SeekableByteChannel channel, long from, long to) throws IOException {
    var in =
        new DigestInputStream(
            BoundedInputStream.builder()
                .setInputStream(Channels.newInputStream(channel.position(from)))
                .setMaxCount(to - from)
                .get(),
            Hash.newDigest());
    return hashOfRest(in);
  }

  private static String hashOfRest(DigestInputStream in) throws IOException {
    in.transferTo(OutputStream.nullOutputStream());
    return Hash.soFar(in.getMessageDigest()).hex();
  }

  private void unzip(SeekableByteChannel channel, String outer) {
    try {
      Members.ofZip(
          channel,
          walk.rules().maxUnpacked(),
          (name, content) -> {
            var in = new DigestInputStream(content, Hash.newDigest());
            if (name.equals(STEPS)) {
              walk.at((outer + " " + STEPS).strip());
              TextRecords.forEach(CloseShieldInputStream.wrap(in), walk, steps::take);
              walk.at(outer);
            } else if (name.equals(MANIFEST)
                || name.equals("mimetype")
                || EpiManifest.NOTARY_FILES.contains(name)) {
              small.put(name, Bytes.of(Members.bytes(in)));
            }
            hashes.put(name, hashOfRest(in));
          });
    } catch (IOException e) {
      throw new Broken("its zip is damaged or cut short");
    }
    if (!new String(small.getOrDefault("mimetype", Bytes.utf8("")).toArray(), UTF_8)
        .strip()
        .equals("application/vnd.epi+zip")) {
      throw new Broken("it is a zip file, but its mimetype is not EPI's");
    }
  }

  private void requireListed(JsonNode listed, Optional<String> viewer) {
    listed
        .properties()
        .forEach(
            file -> {
              if (!file.getValue().asText().equals(hashes.get(file.getKey()))) {
                throw new Broken(
                    "a file is missing, or is not as the manifest lists it",
                    Text.quote(file.getKey()));
              }
            });
    for (String name : hashes.keySet()) {
      if (!listed.has(name) && !name.equals(MANIFEST) && !name.equals("mimetype")) {
        if (!UNLISTED.matcher(name).matches()) {
          throw new Broken("the manifest does not list a file", Text.quote(name));
        }
        walk.caveat("Viewers, reviews and receipts that were added after the signing.");
      }
    }
    if (viewer.isPresent() && !listed.has("viewer.html")) {
      walk.caveat("What the file shows in a browser: its viewer is not signed.");
    }
    if (viewer.isPresent() && listed.has("viewer.html")) {
      Broken.requireEqual(
          "the viewer in the envelope is not the one that the manifest lists",
          listed.path("viewer.html").asText(),
          viewer.get());
    }
  }
}
