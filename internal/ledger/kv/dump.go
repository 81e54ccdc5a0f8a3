package kv

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

// A backup is the line dumpMagic and then a gzip stream of frames, each a 32-bit big-endian length
// and that many bytes: a JSON preface, a key and a value for each record, an empty frame, and the
// SHA-256 of all the frames before it.
const (
	dumpMagic   = "fishnet-rpc backup %d\n"
	dumpVersion = 1
)

// Snapshot describes what was backed up, restored or migrated.
type Snapshot struct {
	TakenAt time.Time `json:"taken_at"`
	Records int64     `json:"records"`
}

type preface struct {
	Format  int       `json:"format"` // of the store
	TakenAt time.Time `json:"taken_at"`
}

// eachRecord visits every record but the store's own.
func eachRecord(r Reader, visit func(key string, value []byte) error) error {
	return r.Scan(Range{}, func(key string, value []byte) (bool, error) {
		if strings.HasPrefix(key, ownPrefix) {
			return true, nil
		}
		return true, visit(key, value)
	})
}

func writeFrames(w io.Writer, frames ...[]byte) error {
	for _, frame := range frames {
		if _, err := w.Write(binary.BigEndian.AppendUint32(nil, uint32(len(frame)))); err != nil {
			return err
		}
		if _, err := w.Write(frame); err != nil {
			return err
		}
	}
	return nil
}

func writeDump(w io.Writer, r Reader) (Snapshot, error) {
	snapshot := Snapshot{TakenAt: r.Now().Truncate(time.Second)}
	head, err := json.Marshal(preface{Format: formatVersion, TakenAt: snapshot.TakenAt})
	if err != nil {
		return Snapshot{}, err
	}
	out := bufio.NewWriterSize(w, 64<<10)
	fmt.Fprintf(out, dumpMagic, dumpVersion)
	packed, _ := gzip.NewWriterLevel(out, gzip.BestSpeed) // The level is valid.
	sum := sha256.New()
	summed := io.MultiWriter(packed, sum)

	err = writeFrames(summed, head)
	if err == nil {
		err = eachRecord(r, func(key string, value []byte) error {
			snapshot.Records++
			return writeFrames(summed, []byte(key), value)
		})
	}
	if err != nil {
		return Snapshot{}, err // With no ending, what was written can never pass for a backup.
	}
	err = errors.Join(writeFrames(summed, nil), writeFrames(packed, sum.Sum(nil)), packed.Close())
	if err == nil {
		err = out.Flush()
	}
	return snapshot, err
}

func damaged(cause error) error {
	return fmt.Errorf("the backup is damaged or cut short (%w): use another copy", cause)
}

func readFrame(r io.Reader, limit uint32) ([]byte, error) {
	var length [4]byte
	if _, err := io.ReadFull(r, length[:]); err != nil {
		return nil, damaged(err)
	}
	size := binary.BigEndian.Uint32(length[:])
	if size > limit {
		return nil, damaged(fmt.Errorf("a field claims %d bytes", size))
	}
	frame := make([]byte, size)
	if _, err := io.ReadFull(r, frame); err != nil {
		return nil, damaged(err)
	}
	return frame, nil
}

func unpackDump(r io.Reader) (io.Reader, error) {
	in := bufio.NewReader(r)
	var version int
	line, _ := in.ReadSlice('\n')
	if _, err := fmt.Sscanf(string(line), dumpMagic, &version); err != nil || version < 1 {
		return nil, errors.New("this is not a file that `fishnet-rpc store backup` wrote")
	}
	if version > dumpVersion {
		return nil, newerFormat("the backup", version, dumpVersion)
	}
	unpacked, err := gzip.NewReader(in)
	if err != nil {
		return nil, damaged(err)
	}
	return unpacked, nil
}

// readDump visits the records. They are known to be sound only once it has returned nil.
func readDump(r io.Reader, visit func(key string, value []byte) error) (Snapshot, error) {
	unpacked, err := unpackDump(r)
	if err != nil {
		return Snapshot{}, err
	}
	sum := sha256.New()
	summed := io.TeeReader(unpacked, sum)
	frame, err := readFrame(summed, bigValueBytes)
	if err != nil {
		return Snapshot{}, err
	}
	var head preface
	if err := json.Unmarshal(frame, &head); err != nil {
		return Snapshot{}, damaged(err)
	}
	if head.Format > formatVersion {
		return Snapshot{}, newerFormat("the store in the backup", head.Format, formatVersion)
	}
	for snapshot := (Snapshot{TakenAt: head.TakenAt}); ; snapshot.Records++ {
		key, err := readFrame(summed, maxKeyBytes)
		if err != nil {
			return Snapshot{}, err
		}
		if len(key) == 0 {
			return snapshot, checkEnding(unpacked, sum.Sum(nil))
		}
		if bytes.HasPrefix(key, []byte(ownPrefix)) {
			return Snapshot{}, damaged(fmt.Errorf("it holds the key %.80q", key))
		}
		value, err := readFrame(summed, maxValueBytes)
		if err == nil {
			err = visit(string(key), value)
		}
		if err != nil {
			return Snapshot{}, err
		}
	}
}

func checkEnding(unpacked io.Reader, want []byte) error {
	got, err := readFrame(unpacked, sha256.Size)
	if err != nil {
		return err
	}
	extra, err := io.ReadAll(io.LimitReader(unpacked, 1)) // Reaching the end checks gzip's own sum.
	if err != nil {
		return damaged(err)
	}
	if len(extra) > 0 || !bytes.Equal(got, want) {
		return damaged(errors.New("its checksum does not match"))
	}
	return nil
}
