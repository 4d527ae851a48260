// Package input reads the files that people write, however they were saved, and
// says where one is wrong.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// An Error is a fault in what the user gave.
type Error struct {
	File  string // empty for a fault on the command line
	Line  int    // 0 for a fault of the whole file
	Cause error
}

func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Cause.Error()
	case e.Line == 0:
		return fmt.Sprintf("%s: %v", e.File, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Cause)
}

func (e *Error) Unwrap() error { return e.Cause }

// Unreadable blames the user's choice of path for an error of the system.
func Unreadable(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return &Error{File: path, Cause: err}
}

// ReadFile returns the bytes of a file of at most limit mebibytes.
func ReadFile(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(path, err)
	}
	defer f.Close()
	tooLarge := &Error{File: path, Cause: fmt.Errorf("the file is larger than the limit of %d MiB", limit)}
	if info, err := f.Stat(); err == nil && info.Size() > limit<<20 {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(f, limit<<20+1))
	if err != nil {
		return nil, Unreadable(path, err)
	}
	if int64(len(data)) > limit<<20 {
		return nil, tooLarge
	}
	return data, nil
}

// Decode returns a file's text as UTF-8, with no byte-order mark and with each
// line ended by a line feed.
func Decode(file string, data []byte) (string, error) {
	e := encodingOf(data)
	if at := firstInvalid(data); e == unicode.UTF8 && at >= 0 {
		cause := fmt.Errorf("the byte %#x is not UTF-8, as other letters in the file are: type this line again",
			data[at])
		return "", &Error{file, LineAt(string(data), at), cause}
	}
	decoded, err := e.NewDecoder().Bytes(data)
	if err != nil {
		return "", &Error{File: file, Cause: err}
	}
	text := strings.TrimRight(strings.TrimLeft(string(decoded), "\ufeff"), "\x1a")
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", &Error{file, LineAt(text, at), errors.New("this is not a text file: save it as UTF-8 text")}
	}
	return text, nil
}

// encodingOf goes by the byte-order mark. With none, zero bytes give UTF-16
// away, and a file with no letter in UTF-8 beyond ASCII is taken as Windows-1252.
func encodingOf(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch pair := len(data) >= 2 && len(data)%2 == 0; {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), pair && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), pair && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case bytes.ContainsFunc(data, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError }),
		utf8.Valid(data):
		return unicode.UTF8
	}
	return charmap.Windows1252
}

// firstInvalid returns the offset of the first byte that is not UTF-8, or −1.
func firstInvalid(data []byte) int {
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			return at
		}
		at += size
	}
	return -1
}

// LineAt returns the number of the line that holds a byte of text.
func LineAt(text string, offset int) int {
	return 1 + strings.Count(text[:min(offset, len(text))], "\n")
}

// Excerpt shortens what a user wrote, for a message.
func Excerpt(text string) string {
	const longest = 60
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "…"
}
