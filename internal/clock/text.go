package clock

import "time"

// appendPair appends n, which is below 100, as two digits.
func appendPair(dst []byte, n uint32) []byte { return append(dst, '0'+byte(n/10), '0'+byte(n%10)) }

// AppendDate appends a day counted from Gel's epoch as 2006-01-02.
func AppendDate(dst []byte, days int32) []byte {
	seconds := int64(days)*(DayMicros/1e6) + epochMicros/1e6
	year, month, day := time.Unix(seconds, 0).UTC().Date()
	dst = appendPair(dst, uint32(year)/100)
	dst = appendPair(dst, uint32(year)%100)
	dst = appendPair(append(dst, '-'), uint32(month))
	return appendPair(append(dst, '-'), uint32(day))
}

// AppendTimeOfDay appends microseconds since midnight as 15:04:05.999999.
func AppendTimeOfDay(dst []byte, micros int64) []byte {
	seconds := uint32(micros / 1e6)
	dst = appendPair(dst, seconds/3600)
	dst = appendPair(append(dst, ':'), seconds/60%60)
	dst = appendPair(append(dst, ':'), seconds%60)
	return AppendFraction(dst, uint32(micros%1e6))
}

// AppendFraction appends micros, which is less than a second, as a point and digits with
// no trailing zeros: 250000 gives ".25". It appends nothing for 0.
func AppendFraction(dst []byte, micros uint32) []byte {
	if micros == 0 {
		return dst
	}
	dst = appendPair(append(dst, '.'), micros/1e4)
	dst = appendPair(dst, micros/100%100)
	dst = appendPair(dst, micros%100)
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

// AppendLocal appends microseconds from Gel's epoch as 2006-01-02T15:04:05.999999.
func AppendLocal(dst []byte, micros int64) []byte {
	sinceFirst := uint64(micros - FirstMicro)
	dst = AppendDate(dst, int32(sinceFirst/DayMicros)+FirstDay)
	return AppendTimeOfDay(append(dst, 'T'), int64(sinceFirst%DayMicros))
}

// AppendInstant is [AppendLocal] followed by +00:00, as the server prints a datetime.
func AppendInstant(dst []byte, micros int64) []byte {
	return append(AppendLocal(dst, micros), "+00:00"...)
}
