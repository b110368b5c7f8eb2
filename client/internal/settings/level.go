package settings

import (
	"strconv"
	"strings"
)

// A level holds what the caller's options or the environment say.
type level struct {
	// The sources, each of which says where the server is. At most one may be given, with
	// the host and the port counting as one.
	dsn, instance, credentials, credentialsFile, host, port value

	// The details. The branch and the CA can each be given in two ways, which exclude each
	// other. All other details are in the map.
	branch, database value
	tlsCA, tlsCAFile value
	details          map[setting]value
}

// optionsLevel returns what the client's Config sets. A DSN with no scheme names an instance.
func optionsLevel(o Options) level {
	l := level{
		credentials:     option("Credentials", string(o.Credentials)),
		credentialsFile: option("CredentialsFile", o.CredentialsFile),
		host:            option("Host", o.Host),
		branch:          option("Branch", o.Branch),
		tlsCA:           option("TLSCA", string(o.TLSCA)),
		tlsCAFile:       option("TLSCAFile", o.TLSCAFile),
		details: map[setting]value{
			user:          option("User", o.User),
			password:      option("Password", o.Password),
			secretKey:     option("SecretKey", o.SecretKey),
			tlsSecurity:   option("TLSSecurity", o.TLSSecurity),
			tlsServerName: option("TLSServerName", o.TLSServerName),
		},
	}
	if schemePattern.MatchString(o.DSN) {
		l.dsn = option("DSN", o.DSN)
	} else {
		l.instance = option("DSN", o.DSN)
	}
	if o.Port != 0 {
		l.port = option("Port", strconv.Itoa(o.Port))
	}
	if o.WaitUntilAvailable != 0 {
		l.details[waitUntilAvailable] = option("WaitUntilAvailable", o.WaitUntilAvailable.String())
	}
	return l
}

// option returns text as a value that comes from the named field of the client's Config.
// An empty text gives the zero value, which means that the field is not set.
func option(field, text string) value {
	if text == "" {
		return value{}
	}
	return value{text: text, origin: "Config." + field}
}

func (r *resolver) environmentLevel() level {
	return level{
		dsn:             r.variable("DSN"),
		instance:        r.variable("INSTANCE"),
		credentialsFile: r.variable("CREDENTIALS_FILE"),
		host:            r.variable("HOST"),
		port:            r.variable("PORT"),
		branch:          r.variable("BRANCH"),
		database:        r.variable("DATABASE"),
		tlsCA:           r.variable("TLS_CA"),
		tlsCAFile:       r.variable("TLS_CA_FILE"),
		details: map[setting]value{
			user:               r.variable("USER"),
			password:           r.variable("PASSWORD"),
			secretKey:          r.variable("SECRET_KEY"),
			tlsSecurity:        r.variable("CLIENT_TLS_SECURITY"),
			tlsServerName:      r.variable("TLS_SERVER_NAME"),
			waitUntilAvailable: r.variable("WAIT_UNTIL_AVAILABLE"),
		},
	}
}

// variable returns the environment variable GEL_name, or else EDGEDB_name.
func (r *resolver) variable(name string) value {
	current := r.lookupVariable("GEL_" + name)
	old := r.lookupVariable("EDGEDB_" + name)
	if current.given() && old.given() {
		r.warnf("%s and %s are both set; %[2]s is ignored", current.origin, old.origin)
	}
	return firstGiven(current, old)
}

func (r *resolver) lookupVariable(name string) value {
	text, ok := r.sys.lookupEnv(name)
	if !ok {
		return value{}
	}
	// Docker and Kubernetes set GEL_PORT to a URL for a container or a service that is called gel.
	if strings.HasSuffix(name, "_PORT") && strings.HasPrefix(text, "tcp://") {
		r.warnf("%s begins with tcp://, as a Docker link's does, and is ignored", name)
		return value{}
	}
	return value{text: text, origin: name}
}

// useLevel offers the level's details, and then the settings from its source, so that a
// detail overrides the source. It reports whether the level has a source.
func (r *resolver) useLevel(l level) (found bool, err error) {
	address := firstGiven(l.host, l.port)
	if err := exclusive("the server", l.dsn, l.instance, l.credentials, l.credentialsFile, address); err != nil {
		return false, err
	}
	if err := r.useDetails(l); err != nil {
		return false, err
	}
	switch {
	case l.dsn.given():
		return true, r.useDSN(l.dsn)
	case l.instance.given():
		return true, r.useInstance(l.instance)
	case l.credentials.given():
		return true, r.useCredentials(l.credentials)
	case l.credentialsFile.given():
		return true, r.useCredentialsFile(l.credentialsFile)
	}
	r.offer(host, l.host)
	r.offer(port, l.port)
	return address.given(), nil
}

func (r *resolver) useDetails(l level) error {
	if err := exclusive("the branch", l.branch, l.database); err != nil {
		return err
	}
	if err := exclusive("the CA", l.tlsCA, l.tlsCAFile); err != nil {
		return err
	}
	for s, v := range l.details {
		r.offer(s, v)
	}
	r.offer(branch, firstGiven(l.branch, l.database))
	r.offer(tlsCA, l.tlsCA)
	return r.offerCAFile(l.tlsCAFile)
}
