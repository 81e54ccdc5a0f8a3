package keys

import (
	"context"
	"crypto/x509/pkix"
	"encoding/asn1"
	"errors"
	"fmt"
	"net"
	"regexp"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/arn"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/kms"
	"github.com/aws/aws-sdk-go-v2/service/kms/types"
	"github.com/aws/smithy-go"
	"github.com/aws/smithy-go/logging"
)

var (
	kmsKeyID     = regexp.MustCompile(`^[\w:/-]+$`)
	kmsErrorCode = regexp.MustCompile(`^[A-Za-z]{1,64}$`)

	kmsAdvice = map[string]string{
		"AccessDeniedException":       "allow kms:GetPublicKey and kms:Sign on the key",
		"NotFoundException":           "check the key's id and region",
		"DisabledException":           "enable the key",
		"KMSInvalidStateException":    "check that the key is not being deleted",
		"UnrecognizedClientException": "check the AWS credentials",
		"InvalidSignatureException":   "check the AWS credentials and the clock",
		"ExpiredTokenException":       "renew the AWS credentials",
	}
)

func openKMS(ctx context.Context, rest string, _ Env) (Key, error) {
	keyID, found, err := splitTarget("awskms", rest, "region", "profile", "endpoint")
	if err != nil {
		return nil, err
	}
	if !kmsKeyID.MatchString(keyID) {
		return nil, errors.New("the awskms: URI must name a key by id, ARN or alias, as in awskms:alias/fishnet-signer?region=us-east-1")
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	client, err := newKMSClient(ctx, keyID, found)
	if err != nil {
		return nil, err
	}
	described, err := client.GetPublicKey(ctx, &kms.GetPublicKeyInput{KeyId: &keyID})
	if err != nil {
		return nil, fmt.Errorf("AWS KMS did not give the public key: %w", explainKMS(ctx, err))
	}
	point, err := kmsPoint(described)
	if err != nil {
		return nil, err
	}
	// An alias can be pointed at another key at any time; the ARN cannot.
	if described.KeyId != nil {
		keyID = *described.KeyId
	}
	sign := func(ctx context.Context, digest []byte) ([]byte, error) {
		signed, err := client.Sign(ctx, &kms.SignInput{
			KeyId:            &keyID,
			Message:          digest,
			MessageType:      types.MessageTypeDigest, // signed as given, so it need not be SHA-256
			SigningAlgorithm: types.SigningAlgorithmSpecEcdsaSha256,
		})
		if err != nil {
			return nil, explainKMS(ctx, err)
		}
		return signed.Signature, nil
	}
	return newRemoteKey(ctx, "the AWS KMS key", point, sign, func() error { return nil })
}

func generateKMS(context.Context, string, Env) error {
	return errors.New("an AWS KMS key is made by the account's administrator: " +
		"aws kms create-key --key-spec ECC_SECG_P256K1 --key-usage SIGN_VERIFY")
}

func newKMSClient(ctx context.Context, keyID string, found attributes) (*kms.Client, error) {
	region := found["region"]
	if name, err := arn.Parse(keyID); err == nil && region == "" {
		region = name.Region
	}
	settings, err := config.LoadDefaultConfig(ctx,
		config.WithRegion(region), config.WithSharedConfigProfile(found["profile"]), config.WithLogger(logging.Nop{}))
	if err != nil {
		return nil, fmt.Errorf("load the AWS settings: %w", err)
	}
	if settings.Region == "" {
		return nil, errors.New("the AWS KMS key has no region: name it by its ARN, add ?region=REGION, or set AWS_REGION")
	}
	if _, err := settings.Credentials.Retrieve(ctx); err != nil {
		// The cause is left out: it can quote the output of a credential process.
		return nil, errors.New("found no usable AWS credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, " +
			"add ?profile=NAME, or run under a role; `aws sts get-caller-identity` shows what is wrong")
	}
	return kms.NewFromConfig(settings, func(o *kms.Options) {
		if endpoint := found["endpoint"]; endpoint != "" {
			o.BaseEndpoint = aws.String(endpoint)
		}
	}), nil
}

// kmsPoint reads the SubjectPublicKeyInfo itself, because crypto/x509 does not know secp256k1.
func kmsPoint(described *kms.GetPublicKeyOutput) ([]byte, error) {
	if described.KeySpec != types.KeySpecEccSecgP256k1 || described.KeyUsage != types.KeyUsageTypeSignVerify {
		return nil, fmt.Errorf("the AWS KMS key is %.32q for %.32q; Ethereum needs ECC_SECG_P256K1 for SIGN_VERIFY",
			described.KeySpec, described.KeyUsage)
	}
	var public struct {
		Algorithm pkix.AlgorithmIdentifier
		Point     asn1.BitString
	}
	if _, err := asn1.Unmarshal(described.PublicKey, &public); err != nil {
		return nil, errors.New("the AWS KMS key's public key is not DER SubjectPublicKeyInfo")
	}
	return public.Point.Bytes, nil
}

// explainKMS keeps only the kind of failure. The SDK's text has the endpoint in it, and the service's
// message can name the account or repeat the request with its session token.
func explainKMS(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return fmt.Errorf("no answer in time: %w", ctx.Err())
	}
	if refusal, ok := errors.AsType[smithy.APIError](err); ok && kmsErrorCode.MatchString(refusal.ErrorCode()) {
		if advice, ok := kmsAdvice[refusal.ErrorCode()]; ok {
			return fmt.Errorf("%s; %s", refusal.ErrorCode(), advice)
		}
		return errors.New(refusal.ErrorCode())
	}
	if _, ok := errors.AsType[net.Error](err); ok {
		return errors.New("the service cannot be reached; check the network, the region and any endpoint")
	}
	return errors.New("the request failed without an answer from KMS; check the credentials, the region and any endpoint")
}
