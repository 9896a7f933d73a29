package dev.onlooker.witness.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.onlooker.witness.StoreException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DataFolderTest {
  @TempDir Path temp;
  private Path folder;

  @BeforeEach
  void create() {
    folder = temp.resolve("odd ?#% name");
    DataFolder.create(folder).close();
  }

  private void assertRefused(String cause) {
    assertThatThrownBy(() -> DataFolder.open(folder))
        .isInstanceOf(StoreException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void keepsItsKeyFromOtherUsers() throws Exception {
    Path keys = folder.resolve("keys.json");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(keys)))
        .isEqualTo("rw-------");

    Files.setPosixFilePermissions(keys, PosixFilePermissions.fromString("rw-r-----"));
    assertRefused("chmod 600");
  }

  @ParameterizedTest
  @ValueSource(strings = {"keys.json", "commits"})
  void namesAFileThatIsHuge(String name) throws Exception {
    try (var sparse = new RandomAccessFile(folder.resolve(name).toFile(), "rw")) {
      sparse.setLength(5 << 20);
    }

    assertRefused(name + " is over the limit of");
  }

  @ParameterizedTest
  @ValueSource(strings = {"keys.json", "commits", "store.db"})
  void namesAFolderThatStandsInAFilesPlace(String name) throws Exception {
    Files.delete(folder.resolve(name));
    Files.createDirectory(folder.resolve(name));

    assertRefused(name + " is a folder");
  }

  @Test
  void saysHowAKeyFileIsDamagedWithoutQuotingIt() throws Exception {
    Path keys = folder.resolve("keys.json");
    String whole = Files.readString(keys);

    Files.writeString(keys, whole.substring(0, whole.indexOf("seed") + 20));
    assertRefused("(it is not JSON, or is cut short)");
    Files.writeString(keys, whole.replaceAll("(?s)\\[.*]", "[]"));
    assertRefused("(it lists no keys)");
    Files.writeString(keys, "");
    assertRefused("(it is empty)");
  }

  @Test
  void saysWhyAPathIsNoBackup() {
    Path data = temp.resolve("restored");

    assertThatThrownBy(() -> Backups.restore(temp.resolve("typo"), data))
        .hasMessageContaining("there is no backup at");
    assertThatThrownBy(() -> Backups.restore(temp, data))
        .hasMessageContaining("has no keys.json; give a folder that");
    assertThatThrownBy(() -> Backups.restore(folder.resolve("store.db"), data))
        .hasMessageContaining("store.db is a file");
    assertThat(data).doesNotExist();
  }

  @Test
  void neverOverwrites() throws Exception {
    byte[] keys = Files.readAllBytes(folder.resolve("keys.json"));

    assertThatThrownBy(() -> DataFolder.create(folder)).hasMessageContaining("already exists");
    assertThat(folder.resolve("keys.json")).hasBinaryContent(keys);
  }

  @Test
  void refusesKeysWithoutTheirStoreAndMakesNoNewOne() throws Exception {
    Path store = folder.resolve("store.db");
    Files.delete(store);
    assertRefused("missing or empty");
    assertThat(store).doesNotExist();

    Files.createFile(store);
    assertRefused("missing or empty");

    Files.writeString(store, "garbage ".repeat(1000));
    assertRefused("damaged");
    assertThat(store).hasContent("garbage ".repeat(1000));
  }

  @Test
  void refusesTheStoreOfOtherKeys() throws Exception {
    DataFolder.create(temp.resolve("other")).close();
    Files.copy(
        temp.resolve("other/store.db"),
        folder.resolve("store.db"),
        StandardCopyOption.REPLACE_EXISTING);

    assertRefused("not the store of these keys");
  }

  @Test
  void refusesASecondUserUntilTheFirstHasClosed() {
    DataFolder first = DataFolder.open(folder);
    assertRefused("another Onlooker");
    first.close();
    DataFolder.open(folder).close();
  }

  @Test
  void noticesAChangedSeedAndDoesNotPrintIt() throws Exception {
    Path keys = folder.resolve("keys.json");
    Files.writeString(keys, Files.readString(keys).replaceAll("(\"seed\" : \").{8}", "$1AAAAAAAA"));

    assertThatThrownBy(() -> DataFolder.open(folder))
        .hasMessage(keys + " is damaged; put back a copy of it (the halves of a key do not match)");
  }

  @Test
  void migratesForwardAndRefusesASchemaFromTheFuture() {
    List<String> one = List.of("CREATE TABLE t (a INTEGER)", "INSERT INTO t VALUES (7)");
    List<String> two = List.of("ALTER TABLE t ADD COLUMN b INTEGER DEFAULT 8");
    try (DataFolder data = DataFolder.open(folder)) {
      Database database = data.database();
      database.migrate("things", List.of(one));
      database.migrate("things", List.of(one, two));

      assertThat(database.read(sql -> sql.all("SELECT a + b FROM t", row -> row.getInt(1))).join())
          .containsExactly(15);
      assertThatThrownBy(() -> database.migrate("things", List.of(one)))
          .hasMessageContaining("run the newer release");
    }
  }

  @Test
  void syncsEveryCommitToDisk() {
    try (DataFolder data = DataFolder.open(folder)) {
      assertThat(
              data.database()
                  .write(
                      sql ->
                          sql.all(
                              "SELECT * FROM pragma_journal_mode, pragma_synchronous",
                              row -> row.getString(1) + row.getInt(2)))
                  .join())
          .containsExactly("wal2");
    }
  }

  @Test
  void underALightLoadTheLogIsCopiedIntoTheMainFileAsItGoes() throws Exception {
    try (DataFolder data = DataFolder.open(folder)) {
      Database database = data.database();
      database.write(sql -> sql.update("CREATE TABLE t AS SELECT zeroblob(1000000) AS c")).join();
      for (int i = 0; i < 40; i++) {
        database.write(sql -> sql.update("INSERT INTO t VALUES (1)")).join();
      }

      await().until(() -> Files.size(folder.resolve("store.db")) > 1_000_000);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 17 << 20})
  void refusesAStoreWhoseIndexHasLostAHeadAndLeavesItAsItIs(int ballast) throws Exception {
    Path store = folder.resolve("store.db");
    long page;
    try (DataFolder data = DataFolder.open(folder)) {
      page =
          data.database()
              .write(
                  sql -> {
                    sql.script("CREATE TABLE ballast AS SELECT zeroblob(" + ballast + ")");
                    sql.update(
                        "INSERT INTO heads VALUES ('log', 'checkpoint', 5, zeroblob(32), x'', x'',"
                            + " 0, 0, 0, 0)");
                    return sql.all(
                            "SELECT rootpage FROM sqlite_schema WHERE name ="
                                + " 'sqlite_autoindex_heads_1'",
                            row -> row.getLong(1))
                        .get(0);
                  })
              .join();
    }
    DataFolder.open(folder).close();
    byte[] damaged = Files.readAllBytes(store);
    // The index's one key is at the end of its page: "log" becomes "lof".
    damaged[(int) page * 4096 - 1]--;
    Files.write(store, damaged);

    assertRefused(store + " is damaged (row 1 missing from index");
    assertThat(Arrays.equals(Files.readAllBytes(store), damaged)).isTrue();
  }

  @Test
  void refusesAStoreThatIsCutShort() throws Exception {
    Path store = folder.resolve("store.db");
    Files.write(store, Arrays.copyOf(Files.readAllBytes(store), 3 * 4096));

    assertThatThrownBy(() -> DataFolder.open(folder))
        .hasMessageContainingAll(store.toString(), "damaged");
    assertThat(store).hasSize(3 * 4096);
  }

  @Test
  void copiesItsLogIntoTheStoreAsItGoes() throws Exception {
    try (DataFolder data = DataFolder.open(folder)) {
      Database database = data.database();
      database.migrate("test", List.of(List.of("CREATE TABLE filler (content BLOB) STRICT")));
      for (int round = 0; round < 10; round++) {
        Stream.generate(
                () ->
                    database.write(sql -> sql.update("INSERT INTO filler VALUES (zeroblob(1000))")))
            .limit(1000)
            .toList()
            .forEach(CompletableFuture::join);
      }
      await().until(() -> Files.size(folder.resolve("store.db")) > 8_000_000);
    }
  }
}
