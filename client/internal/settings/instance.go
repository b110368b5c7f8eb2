package settings

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

var (
	localInstancePattern = regexp.MustCompile(`^\w+(-\w+)*$`)
	cloudInstancePattern = regexp.MustCompile(`^-?\w+(-\w+)*/[A-Za-z0-9]+(-[A-Za-z0-9]+)*$`)
)

const maxDNSLabel = 63

// useInstance offers the settings of a local instance or of one in Gel Cloud.
func (r *resolver) useInstance(name value) error {
	switch {
	case localInstancePattern.MatchString(name.text):
		path, err := r.sys.configPath("credentials", name.text+".json")
		if err != nil {
			return name.errorf("%w", err)
		}
		return r.useCredentialsFile(value{text: path, origin: "instance " + name.text + " in " + name.origin})
	case cloudInstancePattern.MatchString(name.text):
		return r.useCloudInstance(name)
	case schemePattern.MatchString(name.text):
		return name.errorf("a DSN stands where an instance's name belongs")
	}
	return name.errorf("neither a DSN, which begins with gel://, nor an instance's name, like my_app or org/my-app")
}

// useCloudInstance computes the host of an instance named org/name.
func (r *resolver) useCloudInstance(instance value) error {
	fullName := strings.ToLower(instance.text)
	org, name, _ := strings.Cut(fullName, "/")
	label := name + "--" + org
	if len(label) > maxDNSLabel {
		return instance.errorf("a cloud instance's name may have at most %d characters", maxDNSLabel-1)
	}
	if err := r.findCloudKey(); err != nil {
		return instance.errorf("a cloud instance needs a secret key, in Config.SecretKey, GEL_SECRET_KEY "+
			"or a profile from `gel cloud login`: %w", err)
	}
	key := r.values[secretKey]
	zone, ok := keyIssuer(key.text)
	if !ok {
		return key.errorf("the secret key is not one from Gel Cloud: it names no issuer")
	}
	bucket := crc16(fullName) % 100
	r.offer(host, value{
		text:   fmt.Sprintf("%s.c-%02d.i.%s", label, bucket, zone),
		origin: "the issuer of " + key.origin,
	})
	return nil
}

// findCloudKey finds a secret key if none is set yet, or returns an error. It tries
// GEL_SECRET_KEY, even if the instance was named in the caller's options, and then the
// cloud profile's file.
func (r *resolver) findCloudKey() error {
	if !r.has(secretKey) {
		r.offer(secretKey, r.variable("SECRET_KEY"))
	}
	if r.has(secretKey) {
		return nil
	}
	profile := firstGiven(r.values[cloudProfile], value{text: "default", origin: "the default profile"})
	path, err := r.sys.configPath("cloud-credentials", profile.text+".json")
	if err != nil {
		return err
	}
	return r.useFile(value{text: path, origin: profile.origin}, shownPath(path), (*resolver).useCloudProfile, secretKey)
}

// useCloudProfile offers the key in the file that `gel cloud login` writes.
func (r *resolver) useCloudProfile(file value) error {
	var contents struct {
		SecretKey *string `json:"secret_key"`
	}
	if err := unmarshalObject(file, &contents); err != nil {
		return err
	}
	if contents.SecretKey == nil {
		return file.errorf("secret_key is missing")
	}
	r.offer(secretKey, value{text: *contents.SecretKey, origin: "secret_key in " + file.origin})
	return nil
}

// keyIssuer returns the issuer of a secret key, which is a JSON Web Token. Gel Cloud's issuer is its DNS zone.
func keyIssuer(key string) (issuer string, ok bool) {
	parts := strings.Split(key, ".")
	if len(parts) < 2 {
		return "", false
	}
	payload, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(parts[1], "="))
	if err != nil {
		return "", false
	}
	var claims struct {
		Issuer string `json:"iss"`
	}
	if err := json.Unmarshal(payload, &claims); err != nil {
		return "", false
	}
	return claims.Issuer, claims.Issuer != ""
}

// crc16 returns the CRC-16/XMODEM of text.
func crc16(text string) uint16 {
	const polynomial = 0x1021
	var crc uint16
	for _, b := range []byte(text) {
		crc ^= uint16(b) << 8
		for range 8 {
			carry := crc&0x8000 != 0
			crc <<= 1
			if carry {
				crc ^= polynomial
			}
		}
	}
	return crc
}
